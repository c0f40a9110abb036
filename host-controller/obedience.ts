// Which masters a host obeys.
import { HostRefusal, PROTOCOL_VERSION } from '../shared/link/commands.ts';
import type { Scope } from '../shared/model/scope.ts';
import type { HostState } from './host-state.ts';

export function checkProtocol(protocol: number): void {
  if (protocol >= PROTOCOL_VERSION) return;
  throw new HostRefusal(
    `The master speaks protocol ${protocol}, and this host needs ${PROTOCOL_VERSION}. Upgrade the master first.`,
  );
}

/** Refuses a master that has been replaced, and remembers any other. */
export function checkEpoch(
  epoch: number,
  { controller, state }: Pick<Scope, 'controller'> & { readonly state: HostState },
): void {
  // A master's own host has no other.
  if (controller.master) return;
  if (epoch >= state.epoch) return state.follow(epoch);
  throw new HostRefusal(
    `This master has been replaced by a newer one: its epoch is ${epoch}, and the host has obeyed ${state.epoch}. ` +
      'If it is the right master after all, set its clock right and restart it.',
  );
}
