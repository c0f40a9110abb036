import { createHash } from 'node:crypto';
import { appendFileSync } from 'node:fs';
import { onTestFinished } from 'vitest';
import { STANDARD_ROLES } from '../../shared/access/policy.ts';
import { DOMAIN } from '../../shared/definitions/domain.ts';
import { GLOBAL_READS, GLOBAL_WRITES, operationNamed } from '../../shared/engine/catalogue.ts';
import { connect } from '../../shared/management/client.ts';
import { request } from './domain.ts';

export const PASSWORD = 'a long password';
export const AUTHORIZATION = '/core-service=management/access=authorization';

/** Each role is mapped to a user of its own name. `scoped` is like `{ web: ['Deployer', 'server-group', 'a'] }`. */
export function accessControl(scoped = {}, more = '') {
  const defined = (type) => {
    const roles = Object.entries(scoped)
      .filter(([, [, of]]) => of === type)
      .map(
        ([name, [base, , own]]) => `<role name="${name}" base-role="${base}"><${type} name="${own}"/></role>`,
      );
    return roles.length > 0 ? `<${type}-scoped-roles>${roles.join('')}</${type}-scoped-roles>` : '';
  };
  const mappings = [...STANDARD_ROLES, ...Object.keys(scoped)].map((role) => {
    const local = role === 'SuperUser' ? '<user name="$local"/>' : '';
    return `<role name="${role}"><include><user name="${role}"/>${local}</include></role>`;
  });
  const inside = `${defined('server-group')}${defined('host')}<role-mapping>${mappings.join('\n')}</role-mapping>${more}`;
  return `<access-control provider="rbac">${inside}</access-control>`;
}

export const withRoles = (scoped, more) => (xml) =>
  xml.replace('<profiles>', () => `<management>${accessControl(scoped, more)}</management><profiles>`);

/** Gives a user an account in this file, and logs in with it. */
export async function loggedIn(usersFile, port, user) {
  const hash = createHash('md5').update(`${user}:ManagementRealm:${PASSWORD}`).digest('hex');
  appendFileSync(usersFile, `\n${user}=${hash}\n`);
  const client = await connect({ address: '127.0.0.1', port, credentials: { user, password: PASSWORD } });
  onTestFinished(() => client.close());
  return Object.assign((target, parameters) => client.execute(request(target, parameters)), { client });
}

export const userOf = (domain, user, host = 'master') =>
  loggedIn(domain.file(host, 'configuration/mgmt-users.properties'), domain.managementPort(host), user);

/** `D` for a denial, and `H` for a resource that is hidden or absent. */
export function verdictOf(response) {
  const failure = JSON.stringify(response['failure-description'] ?? '');
  if (failure.includes('WFLYCTL0313')) return 'D';
  if (failure.includes('WFLYCTL0216')) return 'H';
  return response['response-headers']?.['access-control'] ? 'f' : '+';
}

/** Every operation that is declared, at an address in which each free name is `ghost`. */
export function declaredOperations(definition = DOMAIN, address = [], view = false) {
  const isFixed = view || definition.fixed || address.length === 0;
  const names = new Set([
    ...Object.keys(definition.operations ?? {}),
    ...(isFixed ? [] : ['add', 'remove']),
    ...(address.length === 0 ? Object.keys({ ...GLOBAL_READS, ...GLOBAL_WRITES }) : ['read-resource']),
  ]);
  const own = [...names].map((name) => ({
    name,
    address,
    definition: operationNamed({ address, definition, view }, name),
  }));
  const below = (definition.children ?? [])
    .filter(({ hidden }) => !hidden)
    .flatMap((child) =>
      declaredOperations(
        child,
        [...address, [child.type, child.name ?? 'ghost']],
        view || child.list !== undefined,
      ),
    );
  return [...own, ...below];
}
