import { field, isList } from '../../../shared/values/value.ts';
import type { Finding } from '../phases.ts';
import { accepts, type Answer, ask, jsonOf } from './ask.ts';
import type { HealthGuide } from './guide.ts';
import type { Endpoint } from './port.ts';
import { judge } from './report.ts';

/** Where one run of a process listens. */
export interface Doors {
  readonly main: Endpoint;
  /** Any of them may be its management port. */
  readonly others: readonly Endpoint[];
}

const USUAL_PATHS = ['/health/ready', '/health'];
/** For a JVM whose kind is not known, such as one that a command starts. */
const JVM_PATHS = ['/q/health/ready', '/actuator/health'];
const TIMEOUT = 5000;
/** How long a server may be silent before it is taken to speak something other than HTTP. */
const SILENCE = 2000;
const OK: Finding = { ok: true };

/** Finds the path at which one run of a process tells of its health, and asks it. */
export class Checks {
  /** Once it has answered in HTTP, a connection that is merely accepted is a hang. */
  private protocol: 'unknown' | 'http' | 'other' = 'unknown';
  /** Once a management port has told of health, its silence is a failure. */
  private managementPort: number | undefined;

  constructor(private readonly guide: HealthGuide | undefined) {}

  /** A path that the operator has set is looked for on the management port too. */
  async askPath(doors: Doors, path: string): Promise<Finding> {
    const answer = await ask(doors.main, path, TIMEOUT);
    const elsewhere = isMissing(answer) ? await this.askManagement(doors, [path], isMissing) : undefined;
    return elsewhere ?? judge(doors.main, path, answer, TIMEOUT);
  }

  async askUsual(doors: Doors, question: 'ready' | 'live', isJvm: () => boolean): Promise<Finding> {
    if (this.guide) return this.askGuided(doors, this.guide, question);
    const { main } = doors;
    if (question === 'live' && this.protocol === 'other') {
      if (await accepts(main, TIMEOUT)) return OK;
      return { ok: false, problem: `port ${main.port} accepts no connection` };
    }
    for (const path of USUAL_PATHS) {
      const answer = await ask(main, path, this.protocol === 'http' ? TIMEOUT : SILENCE);
      if (answer.kind === 'accepted' && this.protocol !== 'http') {
        this.protocol = 'other';
        return OK;
      }
      if (answer.kind === 'http') this.protocol = 'http';
      if (!isMissing(answer)) return judge(main, path, answer, TIMEOUT);
    }
    return isJvm() ? firstServed(main, JVM_PATHS, isWithheld) : OK;
  }

  /** Whether it may be sent other requests. */
  speaksHttp(): boolean {
    return this.protocol !== 'other';
  }

  /** These JARs speak HTTP, and hold requests back while they start, so silence never passes. */
  private async askGuided(doors: Doors, guide: HealthGuide, question: 'ready' | 'live'): Promise<Finding> {
    const own = question === 'live' ? [...guide.live, ...guide.ready] : guide.ready;
    const finding = await this.askManagement(doors, own, isWithheld);
    const isAbsent = (answer: Answer): boolean =>
      isWithheld(answer) || (!!guide.isDownWithoutChecks && isEmptyFailure(answer));
    return finding ?? firstServed(doors.main, [...new Set([...own, ...USUAL_PATHS])], isAbsent);
  }

  private async askManagement(
    { others }: Doors,
    paths: readonly string[],
    isAbsent: (answer: Answer) => boolean,
  ): Promise<Finding | undefined> {
    const known = others.filter(({ port }) => port === this.managementPort);
    let hasAnswered = false;
    for (const endpoint of known.length > 0 ? known : others) {
      for (const path of paths) {
        const answer = await ask(endpoint, path, TIMEOUT);
        if (answer.kind !== 'http' && known.length === 0) break;
        hasAnswered = true;
        if (isAbsent(answer)) continue;
        this.managementPort = endpoint.port;
        return judge(endpoint, path, answer, TIMEOUT);
      }
    }
    if (hasAnswered || !this.guide?.management?.isCertain) return undefined;
    return { ok: false, problem: 'its management port does not answer' };
  }
}

async function firstServed(
  endpoint: Endpoint,
  paths: readonly string[],
  isAbsent: (answer: Answer) => boolean,
): Promise<Finding> {
  for (const path of paths) {
    const answer = await ask(endpoint, path, TIMEOUT);
    if (!isAbsent(answer)) return judge(endpoint, path, answer, TIMEOUT);
  }
  return OK;
}

function isEmptyFailure(answer: Answer): boolean {
  const checks = field(jsonOf(answer), 'checks');
  return answer.kind === 'http' && answer.status === 503 && isList(checks) && checks.length === 0;
}

function isMissing(answer: Answer): boolean {
  return answer.kind === 'http' && answer.status === 404;
}

/** An app behind a login says nothing of its health, and neither does an early Swarm that has no checks. */
function isWithheld(answer: Answer): boolean {
  if (answer.kind !== 'http') return false;
  return [401, 403, 404].includes(answer.status) || answer.body.startsWith('No health endpoints configured');
}
