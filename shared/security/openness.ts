import type { Caller } from '../model/scope.ts';
import type { RealmSettings } from '../spec/realm-settings.ts';

/** Whom a port admits: those whom its realm knows or, with no realm, either local users or anyone. */
export type Openness = 'realm' | 'local-only' | 'anyone';

export function opennessOf(realm: RealmSettings, allowAnonymous: boolean): Openness {
  if (!realm.unnamed) return 'realm';
  return allowAnonymous ? 'anyone' : 'local-only';
}

export const ANONYMOUS: Omit<Caller, 'origin'> = { user: 'anonymous', realm: '' };
