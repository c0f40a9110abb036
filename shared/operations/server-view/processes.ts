import type { AttributeDefinition } from '../../model/definition.ts';
import type { DeploymentStatus } from '../../spec/server-status.ts';
import type { ValueObject } from '../../values/value.ts';
import { defined, runtimeAttribute } from './running.ts';

/** What a deployment shows of its process, and a server of all of its processes together. */
export const PROCESS_ATTRIBUTES: Readonly<Record<string, AttributeDefinition>> = {
  pid: runtimeAttribute('INT', "The process id. For a server, that of its first deployment's process."),
  uptime: runtimeAttribute('LONG', 'Milliseconds since it started.'),
  restarts: runtimeAttribute('INT', 'How often a process was started again after it died.'),
  'bound-ports': {
    ...runtimeAttribute('LIST', 'The TCP ports that it listens on.'),
    items: { type: 'INT', description: 'A port.' },
  },
  failure: runtimeAttribute('STRING', 'Why it has failed.'),
  'next-attempt': runtimeAttribute('STRING', 'When it is next started, in ISO 8601.'),
};

export function processAttributes(
  processes: readonly DeploymentStatus[],
  { startedAt, failure }: Pick<DeploymentStatus, 'startedAt' | 'failure'>,
): ValueObject {
  const attempts = processes.flatMap(({ nextAttemptAt }) => nextAttemptAt ?? []);
  return defined({
    pid: processes.find(({ pid }) => pid !== undefined)?.pid,
    uptime: startedAt === undefined ? undefined : BigInt(Math.max(0, Math.round(Date.now() - startedAt))),
    restarts: processes.reduce((sum, { restarts }) => sum + restarts, 0),
    'bound-ports': [...new Set(processes.flatMap(({ ports }) => ports))].sort((a, b) => a - b),
    failure,
    'next-attempt': attempts.length > 0 ? new Date(Math.min(...attempts)).toISOString() : undefined,
  });
}
