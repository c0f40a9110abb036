import type { ProcessSpec } from '../../shared/spec/server-spec.ts';
import type { Effect, Ending, Event, Finding, Moment, Phase, Running, Step, Supervision } from './phases.ts';

export const STOPPED: Supervision = { phase: { name: 'stopped' }, failures: 0, restarts: 0 };
const FIRST_BACK_OFF = 500;
const MAX_BACK_OFF = 30_000;
/** Keeps a tiny `min-healthy-time` from turning a crash loop into a busy one. */
const SHORTEST_GOOD_RUN = 1000;
const PROVING_INTERVAL = 250;
const LAST_PROBE = 1000;

/** Supervises one process, with no I/O: events and time go in, effects come out. */
export function step(state: Supervision, event: Event, moment: Moment): Step {
  const { phase } = state;
  if (event.type === 'stop' || event.type === 'kill') return halt(state, event.type, moment);
  if (event.type === 'tick' && moment.now < wakeAt(state, moment.rules)) return enter(state, phase);
  switch (phase.name) {
    case 'stopped':
      return whileStopped(state, event, moment);
    case 'spawning':
      return whileSpawning(state, event, moment);
    case 'starting':
    case 'proving':
    case 'healthy':
      return whileRunning(state, phase, event, moment);
    case 'ending':
      return whileEnding(state, phase, event, moment);
    case 'waiting':
      return event.type === 'tick' || event.type === 'start' ? respawn(state) : enter(state, phase);
    case 'library':
      return enter(state, phase);
  }
}

/** When the next `tick` is due: `Infinity` if only an event can change anything. */
export function wakeAt({ phase }: Supervision, rules: ProcessSpec): number {
  switch (phase.name) {
    case 'starting': {
      if (phase.overdueAt !== undefined) return phase.overdueAt + LAST_PROBE;
      // A tenth of the time so far: a quick app is seen at once, and a slow one is not pestered.
      const last = phase.probedAt ?? Infinity;
      const pause = Math.min(Math.max((last - phase.since) / 10, 10), 250);
      return Math.min(last + pause, phase.since + rules.startTimeout);
    }
    case 'proving':
      if (phase.probedAt === undefined) return Infinity;
      return Math.min(phase.probedAt + PROVING_INTERVAL, phase.readyAt + rules.minHealthyTime);
    case 'healthy':
      return (phase.probedAt ?? Infinity) + (rules.liveInterval || Infinity);
    case 'ending':
      return phase.killAt ?? Infinity;
    case 'waiting':
      return phase.until;
    default:
      return Infinity;
  }
}

function whileStopped(state: Supervision, event: Event, { now }: Moment): Step {
  if (event.type === 'start') return enter(STOPPED, { name: 'spawning' }, { type: 'spawn' });
  if (event.type !== 'adopted') return enter(state, state.phase);
  const { since, healthy, restarts } = event;
  const phase: Phase = healthy ? { name: 'healthy', since, probedAt: now, misses: 0 } : starting(now);
  return enter({ ...STOPPED, restarts }, phase);
}

function whileSpawning(state: Supervision, event: Event, moment: Moment): Step {
  if (event.type === 'spawned') return enter(state, starting(moment.now));
  if (event.type === 'found-library') return enter({ ...state, failures: 0 }, { name: 'library' });
  if (event.type !== 'spawn-failed') return enter(state, state.phase);
  return enter(
    { ...state, failures: state.failures + 1 },
    { name: 'waiting', until: moment.now + backOff(state.failures, moment) },
    { type: 'report', cause: event.cause },
  );
}

function whileRunning(state: Supervision, phase: Running, event: Event, moment: Moment): Step {
  const { now, rules } = moment;
  if (event.type === 'probed') return judge(state, phase, event.finding, moment);
  if (event.type === 'exited') {
    const when = {
      starting: ', before it was ready',
      proving: `, before it had been ready for ${seconds(rules.minHealthyTime)}`,
      healthy: '',
    }[phase.name];
    return fail(state, phase, `${event.how} after ${seconds(now - phase.since)}${when}`, moment);
  }
  if (event.type !== 'tick') return enter(state, phase);
  if (phase.name === 'starting' && now >= phase.since + rules.startTimeout) {
    if (phase.overdueAt !== undefined) return timeOut(state, phase, phase.problem, moment);
    // A controller that was frozen or starved must not blame a process that has long been ready.
    const probes = phase.probedAt === undefined ? [] : [{ type: 'probe', question: 'ready' } as const];
    return enter(state, { ...phase, probedAt: undefined, overdueAt: now }, ...probes);
  }
  const question = phase.name === 'healthy' ? 'live' : 'ready';
  return enter(state, { ...phase, probedAt: undefined }, { type: 'probe', question });
}

function judge(state: Supervision, phase: Running, finding: Finding, moment: Moment): Step {
  const { now, rules } = moment;
  const run = { since: phase.since, probedAt: now };
  if (!finding.ok && finding.fatal) return fail(state, phase, finding.problem, moment);
  if (phase.name === 'healthy') {
    if (finding.ok) return enter(state, { ...run, name: 'healthy', misses: 0 });
    const misses = phase.misses + 1;
    if (misses < rules.liveFailures) return enter(state, { ...run, name: 'healthy', misses });
    const checks = misses === 1 ? 'a liveness check' : `${misses} liveness checks in a row`;
    return fail(state, phase, `missed ${checks}: ${finding.problem}`, moment);
  }
  if (!finding.ok && 'overdueAt' in phase) return timeOut(state, phase, finding.problem, moment);
  if (!finding.ok) return enter(state, { ...run, name: 'starting', problem: finding.problem });
  const readyAt = phase.name === 'proving' ? phase.readyAt : now;
  if (now < readyAt + rules.minHealthyTime) return enter(state, { ...run, name: 'proving', readyAt });
  return enter(state, { ...run, name: 'healthy', misses: 0 });
}

function whileEnding(state: Supervision, phase: Ending, event: Event, { now }: Moment): Step {
  if (event.type === 'tick') {
    return enter(state, { ...phase, killAt: undefined }, { type: 'signal', signal: 'SIGKILL' });
  }
  if (event.type !== 'gone') return enter(state, phase);
  if (phase.respawnAt === undefined) return enter(state, { name: 'stopped' });
  return phase.respawnAt <= now ? respawn(state) : enter(state, { name: 'waiting', until: phase.respawnAt });
}

function timeOut(state: Supervision, phase: Running, problem: string, moment: Moment): Step {
  const cause = `was not ready within its start-timeout of ${seconds(moment.rules.startTimeout)}`;
  return fail(state, phase, `${cause}: ${problem}`, moment);
}

/** The group is signalled even when its leader has exited, since a wrapper may leave children behind. */
function fail(state: Supervision, phase: Running, cause: string, moment: Moment): Step {
  const { now, rules } = moment;
  const wasHealthy = phase.name === 'healthy';
  const failures = wasHealthy && now - phase.since >= SHORTEST_GOOD_RUN ? 0 : state.failures;
  const delay = wasHealthy && failures === 0 ? 0 : backOff(failures, moment);
  return enter(
    { ...state, failures: failures + 1 },
    { name: 'ending', killAt: now + rules.stopTimeout, respawnAt: now + delay },
    { type: 'report', cause },
    { type: 'signal', signal: 'SIGTERM' },
  );
}

function halt(state: Supervision, how: 'stop' | 'kill', { now, rules }: Moment): Step {
  const { phase } = state;
  if (phase.name !== 'ending' && !('since' in phase)) return enter(state, { name: 'stopped' });
  const ending = { name: 'ending', killAt: undefined, respawnAt: undefined } as const;
  if (how === 'kill') return enter(state, ending, { type: 'signal', signal: 'SIGKILL' });
  if (phase.name === 'ending') return enter(state, { ...ending, killAt: phase.killAt });
  return enter(state, { ...ending, killAt: now + rules.stopTimeout }, { type: 'signal', signal: 'SIGTERM' });
}

function respawn(state: Supervision): Step {
  return enter({ ...state, restarts: state.restarts + 1 }, { name: 'spawning' }, { type: 'spawn' });
}

function starting(now: number): Phase {
  return { name: 'starting', since: now, probedAt: now, problem: 'it did not answer' };
}

function backOff(failures: number, { jitter }: Moment): number {
  return (Math.min(FIRST_BACK_OFF * 2 ** failures, MAX_BACK_OFF) * (1 + jitter)) / 2;
}

function enter(state: Supervision, phase: Phase, ...effects: Effect[]): Step {
  return { state: { ...state, phase }, effects };
}

function seconds(milliseconds: number): string {
  return `${Number((milliseconds / 1000).toFixed(1))} s`;
}
