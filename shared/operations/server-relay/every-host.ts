import { Cancelled } from '../../activities.ts';
import { noSuchResource } from '../../engine/errors.ts';
import { hostOf, serverOf } from '../../model/address.ts';
import { type Answer, type Operation, OperationError } from '../../model/operation.ts';
import type { Scope } from '../../model/scope.ts';
import { namesMatching } from './matches.ts';

/**
 * One host's share of a read of `/host=*` whose address only a WildFly server can judge. A host without
 * such a server refuses the address, but where it has no server that is meant, it merely lacks the resource.
 */
export async function unlessServerless(
  scope: Scope,
  read: Operation,
  answer: Promise<Answer>,
): Promise<Answer> {
  try {
    return await answer;
  } catch (error) {
    const { address } = read;
    const servers = scope.knownHosts?.list().find(({ name }) => name === hostOf(address))?.servers;
    const meant =
      servers &&
      namesMatching(
        serverOf(address) ?? '',
        servers.map(({ name }) => name),
      );
    if (!(error instanceof OperationError) || error instanceof Cancelled || meant?.length !== 0) throw error;
    throw noSuchResource(address.slice(0, 2), 'The host has no such server.');
  }
}
