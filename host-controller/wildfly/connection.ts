import { request } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { messageOf, Refusal } from '../../shared/errors.ts';
import { fromDmr } from '../../shared/values/dmr/decode.ts';
import { toDmr } from '../../shared/values/dmr/encode.ts';
import { fromJson, toJson } from '../../shared/values/json.ts';
import { field, isList, isObject, type Value, type ValueObject } from '../../shared/values/value.ts';
import { Ownership } from '../process/health/ownership.ts';
import type { ProcessGroup } from '../process/system/group.ts';
import { type Listener, listeners } from '../process/system/listeners.ts';
import { readGuarded } from '../servers/account/guarded-file.ts';
import { step } from './differences.ts';
import { ENDPOINT_ADDRESS, USER, USERS_FILE } from './endpoint.ts';
import { SecretExchange } from './secrets.ts';

/** No answer has come, so an operation may or may not have been carried out. */
export class NoAnswer extends Refusal {}

interface Encoding {
  readonly type: string;
  readonly write: (operation: ValueObject) => string;
  readonly read: (body: string) => Value;
}

const AS_JSON: Encoding = {
  type: 'application/json; charset=utf-8',
  write: toJson,
  read: (body) => (body.startsWith('{') ? fromJson(body) : null),
};

/** Keeps each value's type, for answers that are shown to users. In base 64, an object begins with `bw`. */
export const TYPED: Encoding = {
  type: 'application/dmr-encoded',
  write: (operation) => toDmr(operation).toString('base64'),
  read: (body) => (body.startsWith('bw') ? fromDmr(Buffer.from(body, 'base64')) : AS_JSON.read(body)),
};

/** The way to one JVM's management endpoint. It talks only to a socket that this JVM holds. */
export class Connection {
  readonly #ownership: Ownership;

  constructor(
    group: ProcessGroup,
    private readonly configurationFolder: string,
    private readonly secrets = new SecretExchange(),
  ) {
    this.#ownership = new Ownership(group);
  }

  listeners(): Listener[] {
    return this.#ownership.own(listeners());
  }

  /** WildFly's whole response, whatever its outcome. Rejects with NoAnswer. */
  async send(operation: ValueObject, timeout: number, encoding = AS_JSON): Promise<ValueObject> {
    const port = this.listeners().find(({ address }) => address === ENDPOINT_ADDRESS)?.port;
    if (port === undefined) throw new NoAnswer('its management endpoint is not open');
    const sent = encoding.write(this.secrets.outgoing(operation));
    try {
      const auth = `${USER}:${passwordIn(this.configurationFolder)}`;
      const { status, body } = await post(port, auth, encoding.type, sent, timeout);
      const response = encoding.read(body);
      if (isObject(response)) return this.secrets.incoming(response, operation, encoding === TYPED);
      throw new Error(`status ${status}`);
    } catch (error) {
      const cause =
        error instanceof Error && error.name === 'AbortError'
          ? `${timeout / 1000} s have passed`
          : messageOf(error);
      throw new NoAnswer(`its management endpoint gave no answer (${cause})`);
    }
  }

  /** The result of an operation that must succeed. */
  async run(operation: ValueObject, timeout: number): Promise<Value> {
    const response = await this.send(operation, timeout);
    if (response.outcome !== 'success')
      throw new Refusal(failureText(field(response, 'failure-description')));
    return field(response, 'result');
  }

  /** The result of each step of a composite that must succeed. */
  async runAll(steps: readonly ValueObject[], timeout: number, headers: ValueObject = {}): Promise<Value[]> {
    const results = await this.run(
      { ...step([], 'composite', { steps }), 'operation-headers': headers },
      timeout,
    );
    return steps.map((_, index) => field(field(results, `step-${index + 1}`), 'result'));
  }
}

export function passwordIn(configurationFolder: string): string {
  const users = readGuarded(join(configurationFolder, USERS_FILE));
  return new RegExp(`^${USER}=(\\w+)$`, 'm').exec(users)?.[1] ?? '';
}

/** WildFly nests a failure's causes in objects and lists, whose keys are sentences too. */
export function failureText(description: Value): string {
  if (isList(description)) return description.map(failureText).join(', ');
  if (!isObject(description)) return typeof description === 'string' ? description : toJson(description);
  const parts = Object.entries(description).filter(([, inner]) => inner !== null);
  const isWrapper = (key: string): boolean => /^(WFLYCTL0062|Operation step-)/.test(key);
  return parts.map(([key, inner]) => (isWrapper(key) ? '' : `${key}: `) + failureText(inner)).join('; ');
}

function post(
  port: number,
  auth: string,
  type: string,
  body: string,
  timeout: number,
): Promise<{ status?: number; body: string }> {
  const headers = { 'content-type': type };
  const signal = AbortSignal.timeout(Math.min(timeout, 2 ** 31 - 1));
  return new Promise((resolve, reject) => {
    request({
      host: ENDPOINT_ADDRESS,
      port,
      path: '/management',
      method: 'POST',
      auth,
      headers,
      signal,
      agent: false,
    })
      .on('error', reject)
      .on('response', (response) => {
        text(response).then((answer) => resolve({ status: response.statusCode, body: answer }), reject);
      })
      .end(body);
  });
}
