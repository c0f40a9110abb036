import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { resourcesOf } from '../../../host-controller/wildfly/resources.ts';
import { DOMAIN } from '../../../shared/definitions/domain.ts';
import { HOST } from '../../../shared/definitions/host.ts';
import { resource } from '../../../shared/model/resource.ts';
import { KeyFile } from '../../../shared/secrets/key-file.ts';
import { serverSpec } from '../../../shared/spec/compute.ts';
import { onController } from '../../../shared/spec/host-name.ts';
import { readMachine } from '../../../shared/spec/read-machine.ts';
import { Expression } from '../../../shared/values/value.ts';
import { readConfiguration } from '../../../shared/xml/configuration.ts';
import { domainXml, hostXml } from '../../support/domain.ts';
import { scratchFolder } from '../../support/folders.ts';

const INSTALLATION = { home: '/wf', java: 'java', modulePath: '/wf/modules', options: [], environment: {} };

function specOf(runtime, value, given = {}) {
  const properties = `<system-properties><property name="p" value="${value}"/></system-properties>`;
  const domain = domainXml(['a1'], 8080, runtime).replace('<profiles>', `${properties}<profiles>`);
  const tree = (xml, definition) => readConfiguration(Buffer.from(xml), 'file.xml', definition).tree;
  const machine = readMachine(
    new Map(Object.entries({ 'jboss.domain.base.dir': scratchFolder(), ...given })),
  );
  const host = tree(hostXml('slave', [['a1', 0]]), HOST);
  return serverSpec(tree(domain, DOMAIN), host, 'a1', 'slave', { ...machine, installation: INSTALLATION });
}

test.each(['${ENC::resolver:RUxZ}', '${VAULT::db::password::1}'])('%s is for WildFly alone', (value) => {
  const spec = specOf({ type: 'wildfly' }, value);
  expect(resourcesOf(spec)).toContainEqual({ address: [['system-property', 'p']], attributes: { value } });
  expect(spec.wildfly.bootProperties).toEqual([]);
  expect(() => specOf({ type: 'process' }, value)).toThrow(/only a WildFly server can decrypt/);
});

test("a property that a slave's secret refers to reaches no server", () => {
  const spec = specOf({}, 'x', { 'reeve.secret': 'planted', other: 'control' });
  expect(JSON.stringify(spec)).toContain('control');
  expect(JSON.stringify(spec)).not.toContain('planted');
});

test('a controller decrypts its passwords, and no other setting', async () => {
  const keys = new KeyFile(join(scratchFolder(), 'secret.keys'));
  await keys.addKey();
  const sealed = new Expression(keys.seal('planted'));
  const machine = { properties: new Map(), environment: {}, keys };
  const host = onController(resource({ 'keystore-password': sealed, port: sealed }), 'h', machine);
  expect(host.text('keystore-password')).toBe('planted');
  expect(host.text('port')).toBe(sealed.text);
});

test('a controller that is not root refuses another user', () => {
  const geteuid = vi.spyOn(process, 'geteuid').mockReturnValue(12345);
  onTestFinished(() => geteuid.mockRestore());
  expect(() => specOf({ user: 'root' }, 'x')).toThrow(/Only a controller that runs as root/);
});
