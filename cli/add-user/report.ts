import type { Account } from './account.ts';
import type { Arguments } from './arguments.ts';
import type { Saved } from './save-account.ts';

export function report(
  account: Account,
  saved: readonly Saved[],
  { application, standalone }: Arguments,
): string {
  const { user } = account;
  const changes = saved.flatMap(({ file, realm, updated, readableByAll }) => [
    updated
      ? `Updated the password of user '${user}' of ${realm} in ${file}`
      : `Added user '${user}' of ${realm} to ${file}`,
    ...(readableByAll ? ['Every user of this machine can read that file. Mend that with chmod o-r.'] : []),
  ]);
  if (standalone) return changes.join('\n');
  const lines = [
    ...changes,
    '',
    ...(application
      ? ["Servers read their own host's file, so do the same on each host."]
      : forSlaves(account)),
  ];
  return lines.join('\n');
}

function forSlaves({ user, password }: Account): string[] {
  return [
    'For a slave to log in with this account, put this line in its host.xml, in <server-identities>',
    'of the security realm that <remote> names:',
    '',
    `    <secret value="${Buffer.from(password).toString('base64')}"/>`,
    '',
    `Unless the slave's host name is '${user}', also give <remote> username="${attributeText(user)}".`,
  ];
}

function attributeText(text: string): string {
  return text.replace(/[&<"]/g, (special) => `&#${special.charCodeAt(0)};`);
}
