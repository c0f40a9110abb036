import type { UpdateOutcome } from '../../shared/link/commands.ts';
import { hostOf } from '../../shared/model/address.ts';
import type { ValueObject } from '../../shared/values/value.ts';
import { hasChange, type ServerRecord } from '../rollout/group.ts';
import type { Plan } from '../transaction/coordinator.ts';
import type { Conclusion } from '../transaction/run.ts';
import { numbered, type Step } from './steps.ts';

const HEADERS: Partial<Record<UpdateOutcome, ValueObject>> = {
  'restart-required': { 'operation-requires-restart': true, 'process-state': 'restart-required' },
  'reload-required': { 'operation-requires-reload': true, 'process-state': 'reload-required' },
  'still-restart-required': { 'process-state': 'restart-required' },
  'still-reload-required': { 'process-state': 'reload-required' },
};

/** One server's own response to a change. */
export function serverResponse(server: ServerRecord, conclusion: Conclusion): ValueObject {
  if (conclusion.cause || !hasChange(server)) {
    const description = [server.failure, server.revertFailure]
      .filter((text) => text !== undefined)
      .join('\n');
    return {
      outcome: 'failed',
      ...(description !== '' && { 'failure-description': description }),
      'rolled-back': server.state !== 'rollback-failed',
    };
  }
  const steps = stepResponses(server, conclusion);
  const headers = HEADERS[server.outcome ?? 'updated'];
  return {
    ...plainSuccess(server.host, conclusion.plan),
    ...(steps && { result: numbered(steps, (response) => response) }),
    ...(headers && { 'response-headers': headers }),
  };
}

/** WildFly prints an undefined result only where a change to the domain has gone to a slave's server. */
export function plainSuccess(host: string, { write }: Plan): ValueObject {
  const isRelayed =
    host !== write.scope.controller.hostName && hostOf(write.request.operation.address) === undefined;
  return { outcome: 'success', ...(isRelayed && { result: null }) };
}

/** What a server answers step by step, if it does. */
function stepResponses(server: ServerRecord, { plan, answers }: Conclusion): ValueObject[] | undefined {
  const { request, steps } = plan.write;
  if (request.steps) {
    return steps
      .filter((step) => reaches(step, server, plan))
      .map((step) => {
        const result = answers.get(step)?.result ?? null;
        const waits =
          server.state === 'restart-required' && step.operation.address.some(([type]) => type === 'jvm');
        return {
          outcome: 'success',
          ...(result !== null && { result }),
          ...(waits && { 'response-headers': { 'operation-requires-restart': true } }),
        };
      });
  }
  if (request.operation.name !== 'redeploy-links') return undefined;
  return plan.draft.actions.filter(({ group }) => group === server.group).map(() => ({ outcome: 'success' }));
}

function reaches(step: Step, server: ServerRecord, plan: Plan): boolean {
  const { address, name } = step.operation;
  if (hostOf(address) === undefined) return plan.draft.groupsByStep.get(step)?.has(server.group) ?? false;
  const [type, child] = address[1] ?? [];
  if (type === 'server') return hostOf(address) === server.host && child === server.server;
  const isOthers = type === 'server-config' && child !== server.server;
  return hostOf(address) === server.host && !isOthers && !name.startsWith('read-');
}
