import { HOSTS_GROUP } from '../../shared/access/membership.ts';
import { endpointText } from '../../shared/security/endpoint.ts';
import type { Change } from './edit.ts';
import type { Invitation } from './invitation.ts';
import type { Saved } from './save-account.ts';

export function changesIn({ users, groups, realm, before, readableByAll }: Saved, change: Change): string[] {
  const account = `user '${change.user}' of ${realm}`;
  const written = before ? `Updated the password of ${account} in ${users}` : `Added ${account} to ${users}`;
  const isSwitched = change.password === undefined || change.state !== (before ?? 'enabled');
  return [
    ...(change.password === undefined ? [] : [written]),
    ...(isSwitched ? [`${change.state === 'enabled' ? 'Enabled' : 'Disabled'} ${account} in ${users}`] : []),
    ...(change.groups === undefined ? [] : [`Set its groups to ${change.groups || 'none'} in ${groups}`]),
    ...(readableByAll ? [`Every user of this machine can read ${users}. Mend that with chmod o-r.`] : []),
  ];
}

export function howToJoin({ line, address, port, isGuess }: Invitation, { forHost }: Change): string[] {
  return [
    '',
    forHost
      ? 'Run this on the new host. It holds the secret, which is not shown again.'
      : `To join a host with this account, run this there. Under rbac it needs the group ${HOSTS_GROUP}.`,
    '',
    `    ${line}`,
    ...(isGuess
      ? [
          '',
          `The master must listen on ${endpointText(address, port)}, as with bin/domain.sh -bmanagement ${address}.`,
          'For another address or port, edit the line or give --master.',
        ]
      : []),
  ];
}

export function howToUseSecret(user: string, password: string): string[] {
  return [
    '',
    'For a slave with a host.xml of its own, put this in <server-identities> of the security realm',
    'that <remote> names:',
    '',
    `    ${secretElement(password)}`,
    '',
    `Unless the slave's host name is '${user}', also give <remote> username="${attributeText(user)}".`,
  ];
}

export function secretElement(password: string): string {
  return `<secret value="${Buffer.from(password).toString('base64')}"/>`;
}

export function groupsUnread(file: string, groupsFile: string | undefined): string {
  if (groupsFile !== undefined) {
    return (
      `The realm in ${file} reads its groups from ${groupsFile}, so the account's count for nothing.\n` +
      'Run this again with -up and -gp.'
    );
  }
  return (
    `The realm in ${file} reads no groups file, so the account's groups count for nothing. Give it\n` +
    '<authorization><properties path="mgmt-groups.properties" relative-to="jboss.domain.config.dir"/></authorization>.'
  );
}

function attributeText(text: string): string {
  return text.replace(/[&<"]/g, (special) => `&#${special.charCodeAt(0)};`);
}
