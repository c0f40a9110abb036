import type { BeanName } from '../../../shared/spec/server-status.ts';
import type { ValueObject } from '../../../shared/values/value.ts';
import type { Doors } from './checks.ts';
import type { HealthGuide } from './guide.ts';
import { measure, type Source } from './measures.ts';
import type { Endpoint } from './port.ts';

const BEANS: readonly BeanName[] = ['memory', 'threading'];
/** A port that never answers in HTTP is not asked for ever. */
const MAX_TRIES = 5;

/** Finds out whether one run of a JVM offers its heap and threads, and reads them. */
export class Meter {
  private readonly sources = new Map<BeanName, Source>();
  private hasSurveyed = false;

  constructor(private readonly guide: HealthGuide | undefined) {}

  offered(): BeanName[] {
    return BEANS.filter((bean) => this.sources.has(bean));
  }

  async read(bean: BeanName): Promise<ValueObject | undefined> {
    const source = this.sources.get(bean);
    return source && measure(source, bean);
  }

  isCurious(): boolean {
    return !this.hasSurveyed;
  }

  /** `doors` is absent where they do not speak HTTP. `agents` may be a Jolokia agent's. Never rejects. */
  async survey(doors: Doors | undefined, agents: readonly Endpoint[]): Promise<void> {
    const actuator = this.guide?.actuator ?? '/actuator';
    const [main, others] = doors ? [[doors.main], doors.others] : [[], []];
    let candidates: Source[] = [
      ...[...agents, ...main].map((endpoint) => ({ kind: 'jolokia', endpoint, path: '/jolokia' }) as const),
      ...main.map((endpoint) => ({ kind: 'swarm', endpoint, path: '' }) as const),
      ...[...others, ...main].flatMap((endpoint): Source[] => [
        { kind: 'jolokia', endpoint, path: `${actuator}/jolokia` },
        { kind: 'actuator', endpoint, path: actuator },
      ]),
    ];
    this.hasSurveyed = true;
    for (let tries = 0; tries < MAX_TRIES; tries++) candidates = await this.tryEach(candidates);
  }

  /** Gives those whose port did not answer, as a JVM that is busy may not. */
  private async tryEach(candidates: readonly Source[]): Promise<Source[]> {
    const silent = new Set<Endpoint>();
    for (const source of candidates) {
      for (const bean of BEANS) {
        if (this.sources.has(bean) || silent.has(source.endpoint)) continue;
        const found = await measure(source, bean).catch(() => void silent.add(source.endpoint));
        if (found) this.sources.set(bean, source);
      }
    }
    return candidates.filter(({ endpoint }) => silent.has(endpoint));
  }
}
