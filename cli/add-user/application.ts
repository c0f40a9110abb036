// The files in which WildFly's stock profiles look for the users of applications.
export const APPLICATION_USERS_FILE = 'application-users.properties';
export const ROLES_FILE = 'application-roles.properties';
export const APPLICATION_REALM = 'ApplicationRealm';

export function emptyApplicationUsersFile(): Uint8Array {
  return Buffer.from(`#$REALM_NAME=${APPLICATION_REALM}$\n`);
}
