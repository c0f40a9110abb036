import { Refusal } from '../errors.ts';
import { type Join, parseJoin } from '../rpc/join.ts';
import { parsePins } from '../rpc/pins.ts';
import { elytronEngine, elytronStores } from '../tls/elytron-stores.ts';
import { realmEngine, realmIdentity, realmTrust } from '../tls/realm-stores.ts';
import type { Engine, KeySource, TrustSource } from '../tls/settings.ts';
import type { MasterSettings } from './controller-settings.ts';
import { matchRuleWith } from './credentials.ts';
import { ElytronElement } from './elytron.ts';
import { absolute } from './folders.ts';
import type { Machine } from './machine.ts';
import { Paths } from './paths.ts';
import { securityRealmOf } from './realms.ts';
import { overlay, type Resolved, SettingError } from './resolved.ts';

export interface MasterTrust {
  readonly pins: readonly string[];
  readonly authorities?: TrustSource;
  readonly identity?: KeySource;
  readonly engine?: Engine;
}

type Stores = Omit<MasterTrust, 'pins'>;

export function joinOf({ environment: { REEVE_JOIN } }: Machine): Join | undefined {
  return REEVE_JOIN ? asSetting(() => parseJoin(REEVE_JOIN)) : undefined;
}

/** What a slave knows its master by, and shows of itself. With nothing, the secret is all there is. */
export function masterTrustOf(
  remote: Resolved,
  host: Resolved,
  masters: MasterSettings['addresses'],
  machine: Machine,
): MasterTrust | undefined {
  const { properties, environment } = machine;
  const given = Object.entries({
    'reeve.master.pin': properties.get('reeve.master.pin'),
    REEVE_PIN: environment.REEVE_PIN,
  });
  const pins = [
    ...(joinOf(machine)?.pins ?? []),
    ...given.flatMap(([place, text]) => (text ? asSetting(() => parsePins(text, place)) : [])),
  ];
  const stores = storesOf(remote, host, masters, new Paths(overlay([host], 'path'), properties, host.name));
  const file = properties.get('reeve.master.ca-file') || environment.REEVE_CA_FILE;
  const authorities = file
    ? { file: absolute(properties, file), password: environment.REEVE_CA_PASSWORD }
    : stores.authorities;
  const { identity, engine } = stores;
  return pins.length > 0 || authorities || identity || engine
    ? { pins, authorities, identity, engine }
    : undefined;
}

function storesOf(
  remote: Resolved,
  host: Resolved,
  masters: MasterSettings['addresses'],
  paths: Paths,
): Stores {
  if (remote.has('authentication-context')) {
    const elytron = ElytronElement.of(host);
    const rule = matchRuleWith('ssl-context', remote, elytron, masters);
    if (rule) {
      const context = elytron.namedBy(rule, 'ssl-context', 'tls/client-ssl-contexts/client-ssl-context');
      const { identity, trust } = elytronStores(context, elytron, paths);
      return { identity, authorities: trust, engine: elytronEngine(context.settings) };
    }
  }
  const realm = securityRealmOf(remote, host);
  if (!realm) return {};
  return {
    identity: realmIdentity(realm, paths),
    authorities: realmTrust(realm, paths),
    engine: realmEngine(realm),
  };
}

function asSetting<T>(read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof Refusal ? new SettingError(error.message) : error;
  }
}
