import { expect, test } from 'vitest';
import { DOMAIN } from '../../../shared/definitions/domain.ts';
import { validateTree } from '../../../shared/engine/validate.ts';
import { serverSpec } from '../../../shared/spec/compute.ts';
import { readConfiguration } from '../../../shared/xml/configuration.ts';
import { hostOf, machine, runtime, SHA1 } from './models.ts';

/** The group `web` is the balancer's, and `shop` has a deployment. */
function specOf(attributes, inside = '', { deployed = '', given = {} } = {}) {
  const xml = `<domain xmlns="urn:jboss:domain:20.0">
    <profiles>
      <profile name="base">${runtime(attributes, inside)}</profile>
      <profile name="edge" includes="base"/><profile name="plain"/>
    </profiles>
    <interfaces><interface name="public"/><interface name="spare"/></interfaces>
    <socket-binding-groups><socket-binding-group name="sockets" default-interface="public">
      <socket-binding name="http" port="80"/><socket-binding name="https" port="443"/>
    </socket-binding-group></socket-binding-groups>
    <deployments>
      <deployment name="api-2.zip" runtime-name="api.zip"><content sha1="${SHA1}"/></deployment>
    </deployments>
    <server-groups>
      <server-group name="web" profile="edge"><socket-binding-group ref="sockets"/>${deployed}</server-group>
      <server-group name="shop" profile="plain"><socket-binding-group ref="sockets"/>${API}</server-group>
    </server-groups>
  </domain>`;
  const { tree } = readConfiguration(Buffer.from(xml), 'domain.xml', DOMAIN);
  validateTree(DOMAIN, tree);
  return serverSpec(tree, hostOf(), 'one', 'alpha', machine(given));
}

const API = '<deployments><deployment name="api-2.zip" runtime-name="api.zip"/></deployments>';
const TYPE = 'type="haproxy"';
const route = (attributes, name = 'r') => `<route name="${name}" group="shop" ${attributes}/>`;

test('routes are resolved, and files are found from the configuration folder', () => {
  const routes =
    route('host="${site}" path="/api/" deployment="api.zip" sticky="true"') + route('path="/"', 'all');
  const { haproxy } = specOf(`${TYPE} certificate="site.pem"`, routes, {
    given: { site: 'Shop.Example.com' },
  });
  expect(haproxy).toMatchObject({
    binary: 'haproxy',
    http: { port: 80 },
    https: { port: 443, certificate: '/base/configuration/site.pem' },
  });
  expect(haproxy.routes).toEqual([
    { name: 'all', group: 'shop', sticky: false },
    { name: 'r', group: 'shop', deployment: 'api.zip', host: 'shop.example.com', path: '/api', sticky: true },
  ]);
  expect(specOf('type="process"')).not.toHaveProperty('haproxy');
});

test.each([
  [TYPE, '<route name="r" group="none"/>', '/server-group=none, which does not exist'],
  [TYPE, '<route name="r" group="web"/>', "leads back to web, the balancer's own group"],
  [TYPE, route('deployment="none.zip"'), 'so the group shop must have it'],
  [TYPE, route('path="/a" host="X"') + route('path="/a/" host="x"', 's'), 'r and s match the same requests'],
  [TYPE, route('path="${none:/}"') + route('', 's'), 'r and s match the same requests'],
  [TYPE, route('host="shop:80"'), 'with no port'],
  [TYPE, route('host="${none:a b}"'), 'It comes to "a b", but it must be a host name'],
  [TYPE, route('path="/shop/*"'), 'have no ?, # or *'],
  [`${TYPE} socket-binding="front"`, '', 'socket-binding=front:add(port=PORT)'],
  [`${TYPE} ready-path="/up"`, '', 'it cannot have ready-path'],
  ['type="process"', route(''), 'Only type=haproxy can have a route'],
  ['certificate="a.pem"', '', 'Only type=haproxy can have certificate'],
])('%s with %s is refused', (attributes, inside, message) => {
  expect(() => specOf(attributes, inside)).toThrow(message);
});

test("a balancer's group takes no deployment", () => {
  expect(() => specOf(TYPE, '', { deployed: API })).toThrow(
    'The group web runs HAProxy, which takes no deployments',
  );
});
