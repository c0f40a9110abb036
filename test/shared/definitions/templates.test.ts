import { expect, test } from 'vitest';
import { DOMAIN } from '../../../shared/definitions/domain.ts';
import { unhonouredSecurity } from '../../../shared/definitions/unhonoured-security.ts';
import { validateTree } from '../../../shared/engine/validate.ts';
import { readProperties } from '../../../shared/files/properties.ts';
import { withResource } from '../../../shared/model/resource.ts';
import { serverSpec } from '../../../shared/spec/compute.ts';
import { hostSettings } from '../../../shared/spec/host-settings.ts';
import { readMachine } from '../../../shared/spec/read-machine.ts';
import { readDomain, readHost, template } from '../xml/files.ts';

const domain = readDomain(template('domain.xml'));
const machine = (properties = {}) => ({
  ...readMachine(new Map(Object.entries(properties))),
  environment: {},
});

test.each(['host.xml', 'host-master.xml', 'host-slave.xml'])(
  '%s fits the domain, and all in it is understood',
  (name) => {
    const host = readHost(template(name));
    const tree = withResource(domain.tree, [['host', 'h']], host.tree);
    validateTree(DOMAIN, tree);
    expect([...domain.notices, ...host.notices, ...unhonouredSecurity(tree)]).toEqual([]);
  },
);

test('a first start is closed to other machines, and runs the example on 8080', () => {
  const { tree } = readHost(template('host.xml'));
  expect(hostSettings(tree, machine()).listeners).toMatchObject([{ address: '127.0.0.1', port: 9990 }]);
  expect(readProperties(template('mgmt-users.properties'), 'users').size).toBe(0);
  expect(serverSpec(domain.tree, tree, 'server-one', 'h', machine())).toMatchObject({
    sockets: { bindings: { http: { address: '127.0.0.1', port: 8080 } } },
    deployments: [{ name: 'hello', enabled: true }],
  });
});

test.each(['master', 'primary'])('a slave takes the address of its %s, and can move its ports', (word) => {
  const { tree } = readHost(template('host-slave.xml'));
  const given = machine({
    [`jboss.domain.${word}.address`]: '127.0.0.2',
    'jboss.socket.binding.port-offset': '1',
  });
  expect(hostSettings(tree, given).master).toEqual({ addresses: [{ address: '127.0.0.2', port: 9990 }] });
  expect(serverSpec(domain.tree, tree, 'server-one', 'h', given).sockets.bindings.http.port).toBe(8081);
});
