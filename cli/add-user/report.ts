import type { Account } from './account.ts';
import type { Saved } from './save-account.ts';

export function report({ user, password }: Account, { file, realm, updated, readableByAll }: Saved): string {
  const lines = [
    updated
      ? `Updated the password of user '${user}' of ${realm} in ${file}`
      : `Added user '${user}' of ${realm} to ${file}`,
    ...(readableByAll ? ['Every user of this machine can read that file. Mend that with chmod o-r.'] : []),
    '',
    'For a slave to log in with this account, put this line in its host.xml, in <server-identities>',
    'of the security realm that <remote> names:',
    '',
    `    <secret value="${Buffer.from(password).toString('base64')}"/>`,
    '',
    `Unless the slave's host name is '${user}', also give <remote> username="${attributeText(user)}".`,
  ];
  return lines.join('\n');
}

function attributeText(text: string): string {
  return text.replace(/[&<"]/g, (special) => `&#${special.charCodeAt(0)};`);
}
