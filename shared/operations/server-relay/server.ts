import { noSuchType } from '../../engine/errors.ts';
import { isWildcard } from '../../engine/places.ts';
import type { Answer, Operation } from '../../model/operation.ts';
import { field } from '../../values/value.ts';
import { processStateOf } from '../server-view/running.ts';
import { askBoth } from './blend.ts';
import { askJvm } from './jvm.ts';
import { namesMatching, readAll } from './matches.ts';
import { DESCRIBING, isGlobalRead, LOG_READS } from './reach.ts';
import { askRoot } from './root.ts';
import { askView, isUp, type Target } from './target.ts';

/** Answers an operation for one WildFly server, whose address begins at that server's root. */
export async function askServer(target: Target, operation: Operation): Promise<Answer> {
  const { result, headers } = await route(target, operation);
  const state = processStateOf(target.servers.status(target.name));
  return { result, headers: state ? { ...headers, 'process-state': state } : headers };
}

function route(target: Target, operation: Operation): Promise<Answer> {
  const { name, address } = operation;
  const [type, child = ''] = address[0] ?? [];
  if (type === 'system-property' || isAboutLogFiles(operation)) return askView(target, operation);
  if (name === 'whoami') return askView(target, { ...operation, address: [] });
  if (!isUp(target)) return askWithoutJvm(target, operation);
  if (address.length === 0) return askRoot(target, operation);
  if (type !== 'deployment' || address.length > 1) return askJvm(target, operation);
  if (!isWildcard(child)) return askBoth(target, operation);
  if (!isGlobalRead(name) || DESCRIBING.includes(name) || name === 'read-resource-description')
    return askJvm(target, operation);

  const names = target.servers.status(target.name).spec?.deployments.map((each) => each.name) ?? [];
  const matches = namesMatching(child, names).map((each) => ({
    address: [...target.base, [type, each] as const],
    ask: () => askBoth(target, { ...operation, address: [[type, each]] }),
  }));
  return readAll(name, matches);
}

/** Reeve reads these within its limits, also while the JVM is down, and lists the JVM's own output too. */
function isAboutLogFiles({ name, address, parameters }: Operation): boolean {
  const [[type, subsystem] = [], next] = address;
  if (type !== 'subsystem' || subsystem !== 'logging') return false;
  if (next) return next[0] === 'log-file';
  const subject = name === 'read-operation-description' ? field(parameters, 'name') : name;
  return LOG_READS.includes(subject) || field(parameters, 'child-type') === 'log-file';
}

async function askWithoutJvm(target: Target, operation: Operation): Promise<Answer> {
  const { address } = operation;
  if (address[0]?.[0] !== 'subsystem') return askView(target, operation);
  const { state } = target.servers.status(target.name);
  throw noSuchType(
    [...target.base, ...address],
    state === 'failed' ? 'The server has failed.' : `The server is ${state}.`,
  );
}
