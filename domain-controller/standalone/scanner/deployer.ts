import { pathToFileURL } from 'node:url';
import { carried } from '../../../shared/definitions/standalone/holder.ts';
import { operationValue } from '../../../shared/engine/request.ts';
import type { Management } from '../../../shared/management/management.ts';
import type { Address } from '../../../shared/model/address.ts';
import type { Operation } from '../../../shared/model/operation.ts';
import { childrenOf, type Resource } from '../../../shared/model/resource.ts';
import type { ScannerSettings } from '../../../shared/standalone/scanner-settings.ts';
import { toText } from '../../../shared/values/text.ts';
import { field, type ValueObject } from '../../../shared/values/value.ts';
import { hasSucceeded, outerResponse } from '../responses.ts';
import type { Placed } from './markers.ts';

/** Makes a scanner's changes as any client would, so that each is tried on the server and undone if it fails. */
export class Deployer {
  constructor(
    private readonly domain: Pick<Management, 'execute'>,
    /** The committed model. */
    readonly server: () => Resource,
  ) {}

  /** Deploys all of these or none, and gives the cause of a failure. */
  deploy(entries: readonly Placed[], settings: ScannerSettings): Promise<string | undefined> {
    const present = childrenOf(this.server(), 'deployment');
    const steps = entries.map(({ name, path, content }) => {
      const source: ValueObject =
        content?.kind === 'exploded' ? { path, archive: false } : { url: pathToFileURL(path).href };
      const parameters = { content: [source], enabled: true };
      const operation = present.has(name)
        ? request([], 'full-replace-deployment', { name, ...parameters })
        : request([['deployment', name]], 'add', parameters);
      return carried(operation, { name, scanner: settings.name, stamp: content?.stamp ?? '' });
    });
    const [only, second] = steps;
    return this.#send(
      only && !second ? only : request([], 'composite', { steps: steps.map(operationValue) }),
      settings,
    );
  }

  undeploy(name: string, settings: ScannerSettings): Promise<string | undefined> {
    return this.#send(carried(request([['deployment', name]], 'remove', {})), settings);
  }

  async #send(operation: Operation, { name, timeout }: ScannerSettings): Promise<string | undefined> {
    const caller = { user: `scanner ${name}`, realm: '', origin: '' };
    const sent = operationValue({ ...operation, headers: { 'blocking-timeout': timeout } });
    const response = outerResponse(await this.domain.execute(sent, caller), { operation });
    if (hasSucceeded(response)) return undefined;
    const description = field(response, 'failure-description');
    return typeof description === 'string' ? description : toText(description);
  }
}

function request(address: Address, name: string, parameters: ValueObject): Operation {
  return { address, name, parameters, headers: {} };
}
