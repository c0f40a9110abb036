import type { Logger } from 'pino';
import { messageOf } from '../shared/errors.ts';
import type { MasterEnd } from '../shared/link/commands.ts';
import { OperationError } from '../shared/model/operation.ts';
import { overlayOf } from '../shared/spec/overlays.ts';
import type { DeploymentSpec, ServerSpec } from '../shared/spec/server-spec.ts';
import type { ContentRepository } from '../shared/storage/content.ts';

/** Gets content from the master into this host's repository: once, however many servers want it, and verified. */
export class ContentSupply {
  readonly #fetches = new Map<string, Promise<void>>();

  constructor(
    private readonly repository: ContentRepository,
    private readonly master: () => MasterEnd | undefined,
    private readonly log: Logger,
  ) {}

  async provide(spec: ServerSpec): Promise<void> {
    for (const { name, hash } of spec.deployments.flatMap(storedParts)) {
      const fetch =
        this.#fetches.get(hash) ?? this.#fetch(name, hash).finally(() => this.#fetches.delete(hash));
      this.#fetches.set(hash, fetch);
      await fetch.catch((error: unknown) => {
        throw new OperationError(`Host ${spec.host} cannot get the content of ${name}: ${messageOf(error)}`);
      });
    }
  }

  async #fetch(name: string, hash: string): Promise<void> {
    if (await this.repository.has(hash)) return;
    const master = this.master();
    if (!master) throw new Error('the master is not connected.');
    await this.repository.add(master.fetchContent(hash), hash);
    this.log.info({ deployment: name, hash }, `Fetched ${name} from the master.`);
  }
}

function storedParts(deployment: DeploymentSpec): { name: string; hash: string }[] {
  const { name, enabled, content } = deployment;
  if (!enabled) return [];
  return [
    ...(content.kind === 'managed' ? [{ name, hash: content.hash }] : []),
    ...overlayOf(deployment).map(({ path, hash }) => ({ name: `${name}'s overlay file ${path}`, hash })),
  ];
}
