import type { Logger } from 'pino';
import type { RealmSettings } from '../spec/realm-settings.ts';
import { Accounts } from './accounts.ts';
import { GroupsFile } from './groups-file.ts';
import { ldapSources } from './ldap/sources.ts';
import { ListedCertificates } from './listed-certificates.ts';
import { PlugIn } from './plug-in.ts';
import type { Sources } from './sources.ts';

/** Opens nothing yet: each source does so at the first login that needs it. */
export function sourcesOf(realm: RealmSettings, log: Logger): Sources {
  const [plugIn, groupsPlugIn] = [realm.plugIn, realm.groupsPlugIn].map((each) => each && new PlugIn(each));
  const ldap = ldapSources({ authentication: realm.ldap, authorization: realm.groupsLdap }, log);
  return {
    users: realm.users || realm.inlineUsers ? new Accounts(realm, log) : (plugIn ?? ldap.passwords),
    groups: realm.groupsFile === undefined ? (groupsPlugIn ?? ldap.groups) : new GroupsFile(realm.groupsFile),
    certificates: realm.certificates?.listedIn && new ListedCertificates(realm.certificates.listedIn),
    close: async () => void (await Promise.all([plugIn?.close(), groupsPlugIn?.close()])),
  };
}
