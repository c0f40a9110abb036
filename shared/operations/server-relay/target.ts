import { DOMAIN } from '../../definitions/domain.ts';
import { runOperation } from '../../engine/engine.ts';
import type { Address } from '../../model/address.ts';
import type { Answer, Operation } from '../../model/operation.ts';
import type { Resource } from '../../model/resource.ts';
import type { Scope } from '../../model/scope.ts';
import type { ServerAccess } from '../../model/server-access.ts';

/** A WildFly server, as one request reaches it. Operations for it have addresses from its own root. */
export interface Target {
  readonly tree: Resource;
  readonly scope: Scope;
  readonly servers: ServerAccess;
  readonly name: string;
  /** `/host=H/server=S`. */
  readonly base: Address;
  /** Why only reads are let through, if so. */
  readonly readsOnly?: string;
}

/** What Reeve itself knows, as of any server. */
export function askView({ tree, scope, base }: Target, operation: Operation): Promise<Answer> {
  return runOperation(DOMAIN, tree, { ...operation, address: [...base, ...operation.address] }, scope);
}

export function isUp({ servers, name }: Target): boolean {
  return servers.status(name).jvm?.state === 'ready';
}
