import { decodeText } from '../files/text.ts';

export const USERS_FILE = 'mgmt-users.properties';
export const DEFAULT_REALM = 'ManagementRealm';

/** The realm that a users file says its passwords were hashed with. */
export function declaredRealm(bytes: Uint8Array): string | undefined {
  return /^[ \t]*#.*?\$REALM_NAME=([^$\r\n]+)\$/m.exec(decodeText(bytes).text)?.[1];
}

export function emptyUsersFile(): Uint8Array {
  const lines = [
    '# Management accounts, one a line: USER=HEX(MD5(USER:REALM:PASSWORD)). Add them with bin/add-user.sh.',
    '# A hash is as good as its password, so keep this file private.',
    `#$REALM_NAME=${DEFAULT_REALM}$`,
  ];
  return Buffer.from(`${lines.join('\n')}\n`);
}
