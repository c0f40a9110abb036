import { formatAddress } from '../model/address.ts';
import { withIncludes } from './includes.ts';
import { overlay, type Resolved, SettingError } from './resolved.ts';

/** The places where a server's settings stand, from the weakest to the strongest. */
export interface Levels {
  readonly domain: Resolved;
  readonly group: Resolved;
  readonly host: Resolved;
  readonly server: Resolved;
}

export function levelsOf(domain: Resolved, host: Resolved, name: string): Levels {
  const server = host.child('server-config', name);
  if (!server) {
    const path = formatAddress([...host.address, ['server-config', name]]);
    throw new SettingError(`WFLYCTL0216: There is no resource ${path}.`);
  }
  return { domain, group: referenced(server, 'group', domain, 'server-group'), host, server };
}

/** The child of the domain that an attribute names. */
export function referenced(source: Resolved, attribute: string, domain: Resolved, type: string): Resolved {
  const name = source.required(attribute);
  return domain.child(type, name) ?? refuseMissing(source, attribute, domain, type, name);
}

/** A profile or a socket binding group, after all that it includes. */
export function included(domain: Resolved, type: string, top: Resolved): Resolved[] {
  return withIncludes(domain.resource, type, top.name).map(
    (name) => domain.child(type, name) ?? refuseMissing(top, 'includes', domain, type, name),
  );
}

/** The subsystems of a profile, with those of the profiles that it includes. */
export function subsystemsOf(domain: Resolved, profile: Resolved): Map<string, Resolved> {
  return overlay(included(domain, 'profile', profile), 'subsystem');
}

function refuseMissing(
  source: Resolved,
  attribute: string,
  domain: Resolved,
  type: string,
  name: string,
): never {
  const known = domain.children(type).map((child) => child.name);
  const choice = known.length > 0 ? `, or choose one of: ${known.join(', ')}` : '';
  throw source.fault(attribute, `The domain has no ${type} ${name}. Add it${choice}.`);
}
