// Who answers an operation that was sent to a standalone server.
import { carried } from '../../shared/definitions/standalone/holder.ts';
import type { Address } from '../../shared/model/address.ts';
import type { Operation } from '../../shared/model/operation.ts';
import { OWN_HOST, OWN_PROFILE, OWN_SERVER, SCANNING } from '../../shared/standalone/names.ts';

/** The server's own model, the profile that holds its subsystems, the server as it runs, or its controller. */
export type Route = 'model' | 'profile' | 'server' | 'controller';

const PREFIXES = { server: OWN_SERVER, profile: OWN_PROFILE, controller: OWN_HOST } as const;
const STORED_MANAGEMENT = ['management-interface', 'security-realm', 'access'];
const READ = /^(read-(resource|attribute|children|operation)(-|$)|(query|whoami|list-get|map-get)$)/;
const WRITE = /^(add|remove|(write|undefine)-attribute|list-(add|remove|clear)|map-(put|remove|clear))$/;

export function routeOf({ address, name }: Operation): Route {
  const [[type, child] = [], [innerType, inner] = []] = address;
  if (type === 'subsystem') return child === SCANNING ? 'model' : 'profile';
  if (type === 'deployment') return innerType === undefined && name !== 'list-modules' ? 'model' : 'server';
  if (type !== 'core-service') return 'model';
  if (child !== 'management' || name === 'read-boot-errors') return 'server';
  if (inner === 'management-operations') return 'controller';
  const isStored = innerType === undefined || STORED_MANAGEMENT.includes(innerType);
  return isStored || inner === 'configuration-changes' ? 'model' : 'server';
}

/** The domain's operation that takes this one there. */
export function routed(operation: Operation, route: Route): Operation {
  if (route === 'model') return carried(operation);
  return { ...operation, address: [...PREFIXES[route], ...operation.address] };
}

/** An address in the domain as the standalone server has it. Clients may have been given either. */
export function outerAddress(address: Address): Address {
  const prefix = Object.values(PREFIXES).find((steps) =>
    steps.every(([type, name], index) => address[index]?.[0] === type && address[index][1] === name),
  );
  return address.slice(prefix?.length ?? 0);
}

/** Whether it is one of the reads that every resource has. */
export function isPlainRead({ name }: Operation): boolean {
  return READ.test(name);
}

export function isPlainWrite({ name }: Operation): boolean {
  return WRITE.test(name);
}

/** A typed line has its booleans as text. */
export function isSet({ parameters }: Operation, name: string): boolean {
  return parameters[name] === true || parameters[name] === 'true';
}
