import { isIPv4 } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { BindingSpec, ProcessSpec } from '../../../shared/spec/server-spec.ts';
import type { Finding } from '../phases.ts';
import type { ProcessGroup } from '../system/group.ts';
import { type Listener, listeners } from '../system/listeners.ts';
import { accepts, type Answer, ask, isSuccess } from './ask.ts';
import { Ownership } from './ownership.ts';
import { type Endpoint, endpointAt, portTaken, probeAddresses } from './port.ts';

const USUAL_PATHS = ['/health/ready', '/health'];
const TIMEOUT = 5000;
/** How long a server may be silent before it is taken to speak something other than HTTP. */
const SILENCE = 2000;
const SECOND_LOOK = 50;
const OK: Finding = { ok: true };

/** Asks one run of a process how it is. */
export class Prober {
  private readonly ownership: Ownership;
  private own: readonly Listener[] = [];
  /** Once it has answered in HTTP, a connection that is merely accepted is a hang. */
  private protocol: 'unknown' | 'http' | 'other' = 'unknown';

  constructor(
    group: ProcessGroup,
    private readonly binding: BindingSpec | undefined,
  ) {
    this.ownership = new Ownership(group);
  }

  /** As of the last look. */
  ports(): number[] {
    return [...new Set(this.own.map(({ port }) => port))].sort((a, b) => a - b);
  }

  look(): Listener[] {
    const all = listeners();
    this.own = this.ownership.own(all);
    return all;
  }

  async probe(question: 'ready' | 'live', rules: ProcessSpec): Promise<Finding> {
    if (!this.binding) {
      this.look();
      return OK;
    }
    let endpoint = await this.locate(this.binding);
    if (endpoint && !this.owns(endpoint)) {
      // A process that is exiting drops its descriptors a moment before its socket closes.
      await sleep(SECOND_LOOK);
      this.ownership.forget();
      endpoint = await this.locate(this.binding);
    }
    if (!endpoint) return { ok: false, problem: this.nothingListens(this.binding) };
    if (!this.owns(endpoint)) {
      // A socket on `::` may be for IPv6 alone, and so leave the IPv4 port free.
      const mayBeFree = isIPv4(endpoint.address) && endpoint.sockets[0]?.address === '::';
      return { ok: false, problem: portTaken(endpoint), fatal: !mayBeFree };
    }

    const path = question === 'live' ? (rules.livePath ?? rules.readyPath) : rules.readyPath;
    if (path !== undefined) return findingOf(path, await ask(endpoint, path, TIMEOUT));
    if (question === 'ready' || this.protocol !== 'other') return this.askUsualPaths(endpoint);
    if (await accepts(endpoint, TIMEOUT)) return OK;
    return { ok: false, problem: `port ${endpoint.port} accepts no connection` };
  }

  private async askUsualPaths(endpoint: Endpoint): Promise<Finding> {
    for (const path of USUAL_PATHS) {
      const answer = await ask(endpoint, path, this.protocol === 'http' ? TIMEOUT : SILENCE);
      if (answer.kind === 'accepted' && this.protocol !== 'http') {
        this.protocol = 'other';
        return OK;
      }
      if (answer.kind === 'http') this.protocol = 'http';
      if (answer.kind !== 'http' || answer.status !== 404) return findingOf(path, answer);
    }
    return OK;
  }

  private async locate(binding: BindingSpec): Promise<Endpoint | undefined> {
    const addresses = await probeAddresses(binding.address);
    const all = this.look();
    const port = binding.port || (this.ports()[0] ?? 0);
    const endpoints = addresses.flatMap((address) => endpointAt(address, port, all) ?? []);
    return endpoints.find((endpoint) => this.owns(endpoint)) ?? endpoints[0];
  }

  /** Where sockets are hidden, all that can be known is that the port was free just before the spawn. */
  private owns({ sockets }: Endpoint): boolean {
    return this.ownership.hidden || sockets.every(({ inode }) => this.own.some((own) => own.inode === inode));
  }

  private nothingListens({ address, port }: BindingSpec): string {
    const problem = `nothing listens on port ${port} of ${address}`;
    const [other] = this.own;
    return other
      ? `${problem}. It listens on port ${other.port} of ${other.address}: have it use HOST and PORT`
      : `${problem}. If it is a worker, set listens=false in the profile's runtime subsystem`;
  }
}

function findingOf(path: string, answer: Answer): Finding {
  if (answer.kind !== 'http') return { ok: false, problem: `GET ${path} ${answer.problem}` };
  if (isSuccess(answer.status)) return OK;
  return { ok: false, problem: `GET ${path} answered ${answer.status}${answer.body && ` (${answer.body})`}` };
}
