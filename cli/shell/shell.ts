import { operationValue } from '../../shared/engine/request.ts';
import type { Address } from '../../shared/model/address.ts';
import type { Operation } from '../../shared/model/operation.ts';
import { toJson } from '../../shared/values/json.ts';
import { toText } from '../../shared/values/text.ts';
import { field, isList, type Value, type ValueObject } from '../../shared/values/value.ts';
import type { BatchLine } from './change.ts';
import type { Connection } from './connection.ts';
import { describeFailure, LineFailure, OperationFailure, succeeded } from './failure.ts';
import { fieldsOf } from './results.ts';
import type { Line } from './script.ts';
import { formatPath, type Path, ROOT } from './syntax/path.ts';
import type { Output } from './terminal/output.ts';
import { LiveProgress } from './terminal/progress.ts';

/** The state that lasts from one command to the next, and the ways to ask the controller. */
export class Shell {
  path: Path = ROOT;
  /** Present between `batch` and its end. */
  batch?: BatchLine[];
  ended = false;

  constructor(
    readonly connection: Connection,
    readonly output: Output,
    readonly json: boolean,
    private readonly interpret: (shell: Shell, text: string) => Promise<void>,
  ) {}

  /** Runs one line. A failure is thrown, with the line's place where it has one. */
  async run({ text, place }: Line): Promise<void> {
    try {
      await this.interpret(this, text);
    } catch (error) {
      throw place === undefined || error instanceof LineFailure ? error : new LineFailure(place, error);
    }
  }

  get prompt(): string {
    const { controller } = this.connection;
    const link = controller ? `domain@${controller.host}:${controller.port}` : 'disconnected';
    const place = formatPath({ ...this.path, address: this.path.address.slice(-1) }).slice(1) || '/';
    return `[${link} ${place}${this.batch ? ' #' : ''}] `;
  }

  format(value: Value): string {
    return this.json ? toJson(value, true) : toText(value);
  }

  /** Gives the response, whatever its outcome. */
  async execute(operation: Operation): Promise<ValueObject> {
    const { screen } = this.output;
    const progress = screen && new LiveProgress(screen);
    try {
      return await this.connection.client.execute(operationValue(operation), (event) =>
        progress?.update(event),
      );
    } finally {
      progress?.finish();
    }
  }

  /** Runs an operation for a command: a failure is thrown, and warnings are printed. */
  async perform(operation: Operation): Promise<ValueObject> {
    const response = await this.execute(operation);
    const warnings = field(field(response, 'response-headers'), 'warnings');
    for (const entry of isList(warnings) ? warnings : []) {
      this.output.warn(describeFailure(field(entry, 'warning') ?? entry));
    }
    if (succeeded(response)) return response;
    const description = describeFailure(field(response, 'failure-description') ?? response);
    throw new OperationFailure(this.json ? this.format(response) : description, response);
  }

  /** The result of an operation that must succeed. */
  async read(address: Address, name: string, parameters: ValueObject = {}): Promise<Value> {
    return field(await this.perform({ address, name, parameters, headers: {} }), 'result');
  }

  async childNames(address: Address, type: string): Promise<string[]> {
    const names = await this.read(address, 'read-children-names', { 'child-type': type });
    return isList(names) ? names.filter((name) => typeof name === 'string') : [];
  }

  async children(address: Address, type: string, how: ValueObject = {}): Promise<Map<string, Value>> {
    return fieldsOf(await this.read(address, 'read-children-resources', { 'child-type': type, ...how }));
  }
}
