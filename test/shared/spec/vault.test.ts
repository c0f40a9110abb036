import { expect, test } from 'vitest';
import { resourcesOf } from '../../../host-controller/wildfly/resources.ts';
import { standaloneXml } from '../../../host-controller/wildfly/standalone-xml.ts';
import { serverSpec } from '../../../shared/spec/compute.ts';
import { domainOf, hostOf, machine, properties } from './models.ts';

const VAULT = '${VAULT::db::password::1}';
const JAAS = `<login-module code="Ldap" flag="required"><module-option name="bindCredential" value="${VAULT}"/></login-module>`;
const installation = { home: '/opt/wildfly', java: 'java', modulePath: '/m', options: [], environment: {} };

function specOf(facts) {
  const parts = {
    profile: `<subsystem xmlns="urn:jboss:domain:security:2.0">${JAAS}</subsystem>`,
    host: properties({ 'db.password': VAULT }),
  };
  return serverSpec(domainOf(parts), hostOf(parts), 'one', 'alpha', { ...machine(), ...facts });
}

test('a WildFly server gets login modules and vault expressions as they were written', () => {
  const spec = specOf({ installation });
  expect(spec.wildfly.subsystems.security.xml).toContain(JAAS);
  const xml = standaloneXml({ resources: resourcesOf(spec), subsystems: {}, deployments: [] });
  expect(xml).toContain(`name="db.password" value="${VAULT}"`);
});

test('a process, for which Reeve would have to open the vault, is refused', () => {
  expect(() => specOf({})).toThrow(/db\.password.*encrypt\.sh/);
});
