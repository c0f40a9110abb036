import { isDeepStrictEqual } from 'node:util';
import type { Forecast } from '../../shared/link/commands.ts';
import type { Effect } from '../../shared/rollout/effects.ts';
import type { ServerSpec } from '../../shared/spec/server-spec.ts';
import { isSameLaunch } from '../haproxy/same-launch.ts';
import { differing, enabled, isNamed, planFor } from '../process/plan.ts';
import type { Server } from '../servers/runtime.ts';
import { canTake, takenOf } from '../wildfly/plan.ts';
import { isWildFly } from '../wildfly/resources.ts';
import { approachTo } from './approach.ts';
import type { ServerEffect } from './effects.ts';

type Fate = readonly [effect: Effect, deployments?: readonly string[]];

/**
 * What its turn in a rollout would do to a server, which is absent if it is stopped. `assumed` is the spec
 * that earlier changes of a dry run would have given it.
 */
export function forecast(change: ServerEffect, server: Server | undefined, assumed?: ServerSpec): Forecast {
  const [effect, deployments = []]: Fate = server ? fateOf(change, server, assumed) : ['skipped'];
  const down = server !== undefined && server.status().state !== 'started';
  return { name: change.spec.name, group: change.spec.group, down, effect, deployments };
}

function fateOf(change: ServerEffect, server: Server, assumed: ServerSpec | undefined): Fate {
  const { spec, replace, disruptive } = change;
  const running = assumed ?? server.status().spec ?? spec;
  const isTaken = (): boolean => (assumed ? wouldTake(assumed, spec) : server.canTake(spec));
  const approach = approachTo(server, change, isTaken);
  if (approach === 'skip') return ['skipped'];
  if (approach === 'await-restart') return ['restart-required'];
  if (replace === 'all') return ['restarted'];
  if (approach === 'adapt') return adapted(change, running);
  if (!disruptive) return ['taken-live'];
  const takes = isTaken();
  const { state } = server.status();
  if (running.runtime !== 'process' || spec.runtime !== 'process')
    return [takes && state === 'started' ? 'taken-live' : 'restarted'];

  const touched = [...(takes ? [] : differingProcesses(running, spec)), ...replace];
  const [before, after] = [namesIn(running), namesIn(spec)];
  const names = [...new Set(touched)];
  // A process that is down is tried again, even where nothing about it differs.
  if (names.length === 0) return state !== 'started' ? ['replaced', after] : ['taken-live'];
  if (names.every((name) => !before.includes(name))) return ['deployed', names];
  return [names.every((name) => !after.includes(name)) ? 'undeployed' : 'replaced', names];
}

/** For a server that takes what it can while it runs. */
function adapted(change: ServerEffect, running: ServerSpec): Fate {
  const { spec, replace, disruptive, forward } = change;
  if (!isWildFly(running) || !isWildFly(spec)) return ['taken-live'];
  const taken = takenOf(running, spec, change);
  if (!disruptive && !canTake(taken, spec)) return ['restart-required'];
  const contentOf = (of: ServerSpec, name: string): unknown =>
    enabled(of).find((deployment) => deployment.name === name)?.content;
  const moved = [...new Set([...namesIn(running), ...namesIn(taken)])].filter(
    (name) => isNamed(name, replace) || !isDeepStrictEqual(contentOf(running, name), contentOf(taken, name)),
  );
  if (moved.length === 0) return [forward ? 'forwarded' : 'taken-live'];
  return [moved.some((name) => namesIn(taken).includes(name)) ? 'hot-deployed' : 'undeployed', moved];
}

function wouldTake(from: ServerSpec, to: ServerSpec): boolean {
  if (from.runtime === 'haproxy' && to.runtime === 'haproxy') return isSameLaunch(from, to);
  const isAlike = from.runtime === to.runtime && isDeepStrictEqual(from.jvm, to.jvm);
  return isAlike && differingProcesses(from, to).size === 0;
}

/** No content is opened, so each deployment is taken for a command, which gets every setting. */
function differingProcesses(from: ServerSpec, to: ServerSpec): Set<string> {
  return differing(planFor(from, undefined), planFor(to, undefined));
}

function namesIn(spec: ServerSpec): string[] {
  return enabled(spec).map(({ name }) => name);
}
