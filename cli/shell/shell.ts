import type { Address } from '../../shared/model/address.ts';
import type { Operation } from '../../shared/model/operation.ts';
import { toJson } from '../../shared/values/json.ts';
import { toText } from '../../shared/values/text.ts';
import { field, isList, type Value, type ValueObject } from '../../shared/values/value.ts';
import type { BatchLine } from './change.ts';
import type { Command } from './commands/command.ts';
import type { Connection } from './connection.ts';
import type { Expressions } from './expressions.ts';
import { at, describeFailure, OperationFailure, succeeded } from './failure.ts';
import { fieldsOf } from './results.ts';
import type { Line } from './script.ts';
import { send } from './sending.ts';
import type { Arguments } from './syntax/arguments.ts';
import { formatPath, type Path, ROOT } from './syntax/path.ts';
import type { Output, Streams } from './terminal/output.ts';

/** How lines are understood. It is passed in, since the commands that it knows have lines of their own to run. */
export interface Language {
  /** Runs one operation request or command. A failure is thrown. */
  runLine(shell: Shell, line: string): Promise<void>;
  parseCommand(shell: Shell, line: string): Promise<{ command: Command; given: Arguments }>;
}

export interface Settings {
  readonly streams: Streams;
  readonly expressions: Expressions;
  readonly json: boolean;
  /** Whether each line of a script is printed behind the prompt. */
  readonly echoesCommands: boolean;
  /** Whether a parameter that the operation does not declare is refused. */
  readonly validates: boolean;
  readonly commandTimeout: number;
}

/** The state that lasts from one command to the next, and the ways to ask the controller. */
export class Shell {
  path: Path = ROOT;
  /** Present between `batch` and its end. */
  batch?: BatchLine[];
  /** Batches that were held back, by name. The one without a name has the empty one. */
  readonly heldBatches = new Map<string, BatchLine[]>();
  readonly variables = new Map<string, string>();
  readonly aliases = new Map<string, string>();
  /** Seconds to wait for a response. Zero is no limit. */
  commandTimeout: number;
  ended = false;

  constructor(
    readonly connection: Connection,
    /** Another one while a line's output is redirected. */
    public output: Output,
    readonly settings: Settings,
    readonly language: Language,
  ) {
    this.commandTimeout = settings.commandTimeout;
  }

  get json(): boolean {
    return this.settings.json;
  }

  /** False until `learnLaunchType` has asked. */
  get isStandalone(): boolean {
    return this.connection.launchType === 'STANDALONE';
  }

  /** Asks once for each connection. Most lines mean the same to a domain and to a standalone server, and do not ask. */
  async learnLaunchType(): Promise<void> {
    const { connection } = this;
    if (!connection.controller || connection.launchType !== undefined) return;
    const question = {
      address: [],
      name: 'read-attribute',
      parameters: { name: 'launch-type' },
      headers: {},
    };
    connection.launchType = field(await this.execute(question), 'result');
  }

  /** Runs one line. A failure is thrown, with the line's place where it has one. */
  run({ text, place }: Line): Promise<void> {
    return at(place, () => this.language.runLine(this, text));
  }

  echo({ text }: Line): void {
    if (this.settings.echoesCommands) this.output.print(this.prompt + text);
  }

  get prompt(): string {
    const { controller, isEmbedded } = this.connection;
    const address = controller ? `${controller.host}:${controller.port}` : 'embedded';
    const link =
      controller || isEmbedded ? `${this.isStandalone ? 'standalone' : 'domain'}@${address}` : 'disconnected';
    const place = formatPath({ ...this.path, address: this.path.address.slice(-1) }).slice(1) || '/';
    return `[${this.connection.isDry ? 'dry-run ' : ''}${link} ${place}${this.batch ? ' #' : ''}] `;
  }

  format(value: Value): string {
    return this.json ? toJson(value, true) : toText(value);
  }

  /** Gives the response, whatever its outcome. */
  execute(operation: Operation): Promise<ValueObject> {
    return send(this, operation);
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
