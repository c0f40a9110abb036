import { describe, expect, test } from 'vitest';
import { resource, withResource } from '../../../shared/model/resource.ts';
import { withIncludes } from '../../../shared/spec/includes.ts';
import { checkPortClaims } from '../../../shared/spec/port-claims.ts';
import { serverSpec } from '../../../shared/spec/compute.ts';
import { domainOf, hostOf, machine, runtime, SHA1, specOf } from './models.ts';

const SHOP = 'name="shop-2.zip" runtime-name="shop.zip"';
const API = 'name="api.zip" runtime-name="api.zip"';

describe('deployments', () => {
  test('they are sorted, disabled ones too, and run on the defaults without a runtime subsystem', () => {
    const { deployments, log } = specOf({ deployed: [SHOP, `${API} enabled="false"`] });
    expect(deployments.map(({ name, enabled }) => [name, enabled])).toEqual([
      ['api.zip', false],
      ['shop-2.zip', true],
    ]);
    expect(deployments[1]).toMatchObject({
      runtimeName: 'shop.zip',
      content: { kind: 'managed', hash: SHA1 },
    });
    expect(deployments[1].process).toEqual({
      binding: 'http',
      liveInterval: 10_000,
      liveFailures: 3,
      startTimeout: 60_000,
      minHealthyTime: 2000,
      stopTimeout: 30_000,
    });
    expect(log).toEqual({ maxBytes: 10 * 2 ** 20, backups: 3 });
  });

  test('one that was added to its group without enabled is disabled', () => {
    const address = [
      ['server-group', 'web'],
      ['deployment', 'api.zip'],
    ];
    const domain = withResource(domainOf({ deployed: [API] }), address, resource());
    expect(serverSpec(domain, hostOf(), 'one', 'alpha', machine()).deployments[0].enabled).toBe(false);
  });

  test('unmanaged content has its absolute path', () => {
    const content = '<fs-exploded path="apps/shop" relative-to="jboss.domain.base.dir"/>';
    expect(specOf({ content, deployed: [SHOP] }).deployments[0].content).toEqual({
      kind: 'unmanaged',
      path: '/base/apps/shop',
      archive: false,
    });
  });

  test('settings by name win over those by runtime name, and those over the subsystem', () => {
    const profile = runtime(
      'ready-path="/up" stop-timeout="${stop:5s}" start-timeout="1m" log-max-size="1k" log-backups="0"',
      `<deployment name="shop-2.zip" start-timeout="3s"/>
       <deployment name="shop.zip" start-timeout="2s" listens="false" command="run $\${PORT}"/>`,
    );
    const { deployments, log } = specOf({ profile, deployed: [SHOP, API] });
    const [api, shop] = deployments.map(({ process }) => process);
    expect(api).toMatchObject({ binding: 'http', readyPath: '/up', startTimeout: 60_000, stopTimeout: 5000 });
    expect(shop).toMatchObject({ command: 'run ${PORT}', startTimeout: 3000, stopTimeout: 5000 });
    expect(shop).not.toHaveProperty('binding');
    expect(log).toEqual({ maxBytes: 1024, backups: 0 });
  });

  test('what an expression comes to is checked like a literal', () => {
    expect(() => specOf({ profile: runtime('start-timeout="${t:0}"'), deployed: [API] })).toThrow(
      'start-timeout of /profile=default/subsystem=runtime: It comes to "0"',
    );
  });

  test('an enabled one needs its socket binding', () => {
    const bindings = '<socket-binding name="web" port="80"/>';
    expect(() => specOf({ bindings, deployed: [API] })).toThrow(
      /api.zip would listen on the socket binding http.*deployment=api.zip:add\(listens=false\)/s,
    );
    expect(specOf({ bindings, deployed: [`${API} enabled="false"`] }).deployments).toHaveLength(1);
  });
});

describe('port claims', () => {
  const check = (parts) => () => checkPortClaims(domainOf(parts), 'web');

  test('two deployments on one binding are refused, with the commands that part them', () => {
    expect(check({ deployed: [SHOP, API] })).toThrow(
      [
        'api.zip and shop-2.zip would both listen on the socket binding http in group web. ' +
          'Give shop-2.zip a binding of its own:',
        '  /socket-binding-group=sockets/socket-binding=NAME:add(port=PORT)',
        '  /profile=default/subsystem=runtime:add',
        '  /profile=default/subsystem=runtime/deployment=shop-2.zip:add(socket-binding=NAME)',
      ].join('\n'),
    );
    const profile = runtime('', '<deployment name="shop.zip" ready-path="/up"/>');
    expect(check({ profile, deployed: [SHOP, API] })).toThrow(
      'worker:\n  /profile=default/subsystem=runtime/deployment=shop.zip:write-attribute(name=listens,value=false)',
    );
  });

  test.each([
    ['is disabled', `${API} enabled="false"`, ''],
    ['may be a library', 'name="driver" runtime-name="driver.jar"', ''],
    ['is a worker', API, '<deployment name="api.zip" listens="false"/>'],
    ['may be a worker on some hosts', API, '<deployment name="api.zip" listens="${listens}"/>'],
    ['has its own binding', API, '<deployment name="api.zip" socket-binding="${binding}"/>'],
  ])('a second one that %s is let through', (_, second, override) => {
    expect(check({ profile: runtime('', override), deployed: [SHOP, second] })).not.toThrow();
  });
});

describe('profiles', () => {
  test('settings hold declared subsystems resolved and foreign ones as they are, included ones too', () => {
    const logging =
      '<subsystem xmlns="urn:jboss:domain:logging:8.0"><root-logger><level name="${log:INFO}"/></root-logger></subsystem>';
    const mail = '<subsystem xmlns="urn:jboss:domain:mail:4.0" from="${from}"/>';
    const own = runtime('ready-path="${ready:/up}"', '<deployment name="a" live-failures="5"/>');
    const parts = {
      profiles: `<profile name="base">${logging}${mail}</profile><profile name="default" includes="base">${own}</profile>`,
    };
    const domain = domainOf(parts);
    const specWith = (given) => serverSpec(domain, hostOf(), 'one', 'alpha', machine(given));
    expect(specWith({}).settings).toEqual({
      logging: { 'root-logger': { ROOT: { level: 'INFO' } } },
      mail: { xml: mail },
      runtime: { 'ready-path': '/up', deployment: { a: { 'live-failures': 5 } } },
    });
    expect([specWith({}).log.level, specWith({ log: 'DEBUG' }).log.level]).toEqual(['INFO', 'DEBUG']);
  });

  test('includes are listed once each, before what includes them, even in a circle', () => {
    const includes = { top: ['left', 'right'], left: ['base'], right: ['base'], base: ['top'] };
    const domain = Object.entries(includes).reduce(
      (tree, [name, names]) => withResource(tree, [['profile', name]], resource({ includes: names })),
      resource(),
    );
    expect(withIncludes(domain, 'profile', 'top')).toEqual(['base', 'left', 'right', 'top']);
  });
});
