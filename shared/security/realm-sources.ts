import type { Logger } from 'pino';
import type { RealmSettings } from '../spec/realm-settings.ts';
import { Accounts } from './accounts.ts';
import { GroupsFile } from './groups-file.ts';
import { PlugIn } from './plug-in.ts';
import type { Sources } from './sources.ts';

/** Opens nothing yet: each source does so at the first login that needs it. */
export function sourcesOf(realm: RealmSettings, log: Logger): Sources {
  const [plugIn, groupsPlugIn] = [realm.plugIn, realm.groupsPlugIn].map((each) => each && new PlugIn(each));
  return {
    users: realm.users || realm.inlineUsers ? new Accounts(realm, log) : plugIn,
    groups: realm.groupsFile === undefined ? groupsPlugIn : new GroupsFile(realm.groupsFile),
    close: async () => void (await Promise.all([plugIn?.close(), groupsPlugIn?.close()])),
  };
}
