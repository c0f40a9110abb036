import { isIPv4 } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { BindingSpec, ProcessSpec } from '../../../shared/spec/server-spec.ts';
import type { Finding } from '../phases.ts';
import type { ProcessGroup } from '../system/group.ts';
import { type Listener, listeners } from '../system/listeners.ts';
import { bootFinding } from './boot.ts';
import { Checks, type Doors } from './checks.ts';
import type { HealthGuide } from './guide.ts';
import { Meter } from './meter.ts';
import { Ownership } from './ownership.ts';
import { type Endpoint, endpointAt, portTaken, probeAddresses } from './port.ts';
import { sidePorts } from './side-ports.ts';

/** What is known of a process from its launch. */
export interface Subject {
  readonly binding: BindingSpec | undefined;
  readonly guide: HealthGuide | undefined;
  readonly isJar: boolean;
  /** That of a Jolokia agent. */
  readonly agentPort: number | undefined;
  /** The end of what it has printed. Never rejects. */
  output(): Promise<string>;
}

const SURVEY_WAIT = 500;
const SECOND_LOOK = 50;
const OK: Finding = { ok: true };

/** Asks one run of a process how it is. */
export class Prober {
  readonly meter: Meter;
  private readonly ownership: Ownership;
  private own: readonly Listener[] = [];
  private readonly checks: Checks;
  private jvm: boolean | undefined;

  constructor(
    private readonly group: ProcessGroup,
    private readonly subject: Subject,
  ) {
    this.ownership = new Ownership(group);
    this.checks = new Checks(subject.guide);
    this.meter = new Meter(subject.guide);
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
    const { binding } = this.subject;
    if (!binding) {
      this.look();
      return OK;
    }
    let endpoint = await this.locate(binding);
    if (endpoint && !this.owns(endpoint)) {
      // A process that is exiting drops its descriptors a moment before its socket closes.
      await sleep(SECOND_LOOK);
      this.ownership.forget();
      endpoint = await this.locate(binding);
    }
    if (!endpoint) return { ok: false, problem: this.nothingListens(binding) };
    if (!this.owns(endpoint)) {
      // A socket on `::` may be for IPv6 alone, and so leave the IPv4 port free.
      const mayBeFree = isIPv4(endpoint.address) && endpoint.sockets[0]?.address === '::';
      return { ok: false, problem: portTaken(endpoint), fatal: !mayBeFree };
    }

    const main = { ...endpoint, isSecure: this.subject.guide?.isSecure };
    const finding = await this.examine(main, question, rules);
    if (finding.ok) await this.survey(main);
    return finding;
  }

  /** For a process that was adopted, whose next probe may be far off. Never rejects. */
  async resume(): Promise<void> {
    const { binding, guide } = this.subject;
    const endpoint = binding && (await this.locate(binding).catch(() => undefined));
    if (endpoint && this.owns(endpoint)) await this.survey({ ...endpoint, isSecure: guide?.isSecure });
  }

  private async examine(main: Endpoint, question: 'ready' | 'live', rules: ProcessSpec): Promise<Finding> {
    const boot = question === 'ready' ? this.subject.guide?.boot : undefined;
    const booting = boot && bootFinding(boot, await this.subject.output());
    if (booting) return booting;
    const path = question === 'live' ? (rules.livePath ?? rules.readyPath) : rules.readyPath;
    if (path !== undefined) return this.checks.askPath(this.doors(main), path);
    return this.checks.askUsual(this.doors(main), question, () => this.isJvm());
  }

  /** It is awaited for a moment, so that as a rule the measures are there when the deployment is. */
  private async survey(main: Endpoint): Promise<void> {
    if (!this.meter.isCurious() || !this.isJvm()) return;
    const { agentPort } = this.subject;
    const agents = agentPort === undefined ? [] : sidePorts(this.own, main, agentPort);
    const done = this.meter.survey(this.checks.speaksHttp() ? this.doors(main) : undefined, agents);
    await Promise.race([done, sleep(SURVEY_WAIT, undefined, { ref: false })]);
  }

  private doors(main: Endpoint): Doors {
    const management = this.subject.guide?.management;
    if (!management) return { main, others: [] };
    const others = sidePorts(this.own, main, management.port);
    // Where sockets are hidden, a port that is known by its number is taken on trust, like the first.
    const trusted =
      this.ownership.hidden && management.port ? sidePorts(listeners(), main, management.port) : [];
    return {
      main,
      others: [...others, ...trusted].map((other) => ({ ...other, isSecure: management.isSecure })),
    };
  }

  /** Asked once it listens, by when a script has started what it starts. */
  private isJvm(): boolean {
    return (this.jvm ??=
      this.subject.isJar || this.group.members().some(({ command }) => command === 'java'));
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
