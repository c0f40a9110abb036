import { createHash } from 'node:crypto';
import { Refusal } from '../../../shared/errors.ts';
import type { ManagementClient } from '../../../shared/management/client.ts';
import { DRY } from '../../../shared/management/dry-requests.ts';
import { field, isList, isObject, type Value, type ValueObject } from '../../../shared/values/value.ts';

/** The changes that were only pretended, by controller, and the content that was only hashed. */
export class DryRun {
  readonly #changes: Map<string, readonly Value[]>;
  readonly #unsent: Set<string>;

  /** It builds on `outer`, which learns nothing of it. */
  constructor(outer?: DryRun) {
    this.#changes = new Map(outer ? outer.#changes : []);
    this.#unsent = new Set(outer ? outer.#unsent : []);
  }

  /** A client that uploads nothing, and sends no operation but `dry-run`, whatever it is given. */
  guard(client: ManagementClient, controller: string): ManagementClient {
    return {
      execute: (request, _onProgress, onStart) =>
        this.#ask(request, controller, (wrapped) => client.execute(wrapped, undefined, onStart)),
      upload: (bytes) => this.#hash(bytes),
      close: () => client.close(),
    };
  }

  /** Gives the response that the request itself would get, with the report on a change under the key `dry-run`. */
  async #ask(request: Value, controller: string, execute: ManagementClient['execute']): Promise<ValueObject> {
    if (field(request, 'operation') === DRY) return execute(request);
    const earlier = this.#changes.get(controller) ?? [];
    const response = await execute({
      operation: DRY,
      address: [],
      operations: [...earlier, request],
      'unsent-content': [...this.#unsent].map((hash) => Buffer.from(hash, 'hex')),
    });
    const { result = null, ...envelope } = response;
    if (response.outcome !== 'success' || !isObject(result)) {
      if (await isUnknown(response, execute)) {
        throw new Refusal('This controller runs an older Reeve, which has no dry runs. Nothing was changed.');
      }
      return response;
    }
    const { answer, ...report } = result;
    if (isList(report.changes)) this.#changes.set(controller, [...earlier, request]);
    return {
      ...envelope,
      ...(answer !== undefined && { result: answer }),
      ...(Object.keys(report).length > 0 && { [DRY]: report }),
    };
  }

  async #hash(bytes: AsyncIterable<Uint8Array> | Iterable<Uint8Array>): Promise<string> {
    const digest = createHash('sha1');
    for await (const chunk of bytes) digest.update(chunk);
    const hash = digest.digest('hex');
    this.#unsent.add(hash);
    return hash;
  }
}

/** A refusal that names the operation may be of the operation itself. */
async function isUnknown(response: ValueObject, execute: ManagementClient['execute']): Promise<boolean> {
  const description = field(response, 'failure-description');
  if (typeof description !== 'string' || !description.includes(`'${DRY}'`)) return false;
  const operations = [{ operation: 'whoami', address: [] }];
  return (await execute({ operation: DRY, address: [], operations })).outcome !== 'success';
}
