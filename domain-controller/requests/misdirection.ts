import { cutOffError, cutOffHost } from '../../shared/engine/cut-off.ts';
import { choices, noSuchResource, noSuchType } from '../../shared/engine/errors.ts';
import { hostOf } from '../../shared/model/address.ts';
import type { Scope } from '../../shared/model/scope.ts';
import { MASTER_ONLY } from '../store/replica-store.ts';
import { isWrite, kindOfStep, type Step, StepFailure } from './steps.ts';

/** Why this controller cannot get a step to where it belongs, if it cannot. */
export function misdirection(step: Step, scope: Scope): StepFailure | undefined {
  const { address } = step.operation;
  const host = hostOf(address);
  const isRead = kindOfStep(step) === 'read';
  if (host === undefined)
    return scope.controller.master || isRead ? undefined : new StepFailure(step, MASTER_ONLY);
  if (host === '*') {
    return isWrite(step)
      ? new StepFailure(step, 'WFLYCTL0030: A change must name one host, not /host=*.')
      : undefined;
  }
  const connected = scope.hosts?.names() ?? [];
  if (connected.includes(host)) return undefined;
  const cutOff = cutOffHost(scope, host);
  // The engine tells a read that needs no host, such as a description, from one that does.
  if (isRead && (cutOff || address.length === 1)) return undefined;
  if (cutOff) return new StepFailure(step, cutOffError(cutOff, scope).message);
  // WildFly learns what a host may contain from the host, so below a missing one it knows no type.
  const refuse = address.length > 1 ? noSuchType : noSuchResource;
  const advice = `No host named ${host} is connected. ${choices(connected)}`;
  return new StepFailure(step, refuse(address, advice).message);
}
