import type { Proposal, Reply } from '../../shared/link/commands.ts';
import type { Scope } from '../../shared/model/scope.ts';
import type { Fleet } from '../fleet.ts';
import type { HostModel } from '../host-model.ts';
import { assess } from './assess.ts';

/** Says what a proposal would affect, and holds nothing. */
export async function preview(
  model: HostModel,
  proposal: Proposal,
  scope: Scope,
  fleet: Fleet,
): Promise<Reply> {
  const { groups } = await assess(model, proposal, scope, (server) => fleet.isRunning(server));
  return { groups };
}
