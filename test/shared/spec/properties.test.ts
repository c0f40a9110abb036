import { describe, expect, test } from 'vitest';
import { startsAutomatically } from '../../../shared/spec/auto-start.ts';
import { serverFolders, serverSpec } from '../../../shared/spec/compute.ts';
import { domainOf, hostOf, machine, properties, specOf } from './models.ts';

describe('system properties', () => {
  test('server wins over host over group over domain over -D', () => {
    const spec = specOf({
      given: { a: 'given', b: 'given', c: 'given', d: 'given', e: 'given' },
      domain: properties({ b: 'domain', c: 'domain', d: 'domain', e: 'domain' }),
      group: properties({ c: 'group', d: 'group', e: 'group' }),
      host: properties({ d: 'host', e: 'host' }),
      server: properties({ e: 'server' }),
    });
    expect(spec.properties).toMatchObject({ a: 'given', b: 'domain', c: 'group', d: 'host', e: 'server' });
  });

  test('they refer to one another in any order, and to the standard ones', () => {
    const spec = specOf({
      domain: properties({ url: 'db://${db}/${jboss.node.name}', audit: '${jboss.server.log.dir}/audit' }),
      server: properties({ db: '${env.DB}' }),
      environment: { DB: 'db1' },
    });
    expect(spec.properties).toMatchObject({
      url: 'db://db1/alpha:one',
      audit: '/base/servers/one/log/audit',
    });
  });

  test('one that names itself means the value beneath it', () => {
    const parts = { domain: properties({ x: '${x:none}+domain' }), host: properties({ x: '${x}+host' }) };
    expect(specOf(parts).properties.x).toBe('none+domain+host');
    expect(specOf({ ...parts, given: { x: 'given' } }).properties.x).toBe('given+domain+host');
  });

  test('an unresolved one is named with its place and its -D, unless a later level replaces it', () => {
    const parts = { domain: properties({ first: '${url}' }), group: properties({ url: '${db.host}' }) };
    expect(() => specOf(parts)).toThrow(
      /^Server alpha\/one cannot run. value of \/server-group=web\/system-property=url: \$\{db.host\}.*-Ddb.host=/,
    );
    expect(specOf({ ...parts, server: properties({ url: 'x' }) }).properties.first).toBe('x');
  });

  test('circles and endless chains are refused', () => {
    expect(() => specOf({ domain: properties({ a: '${b}', b: '${a}' }) })).toThrow('a -> b -> a');
    const nested = (name) => '${x:'.repeat(60) + `\${${name}:}` + '}'.repeat(60);
    const chain = Object.fromEntries(Array.from({ length: 500 }, (_, n) => [`p${n}`, nested(`p${n + 1}`)]));
    expect(() => specOf({ domain: properties(chain) })).toThrow('Shorten the chain');
  });

  test('a host can keep a -D from its servers', () => {
    const given = { secret: 's', shared: 'x', 'jboss.host.server-excluded-properties': 'other, secret' };
    const names = Object.keys(specOf({ given }).properties);
    expect(names).toContain('shared');
    expect(names).not.toContain('secret');
  });

  test('a spec is plain JSON, whatever the names, and does not depend on where the host was started', () => {
    const parts = { domain: '<system-properties><property name="__proto__" value="x"/></system-properties>' };
    const spec = specOf(parts);
    expect(Object.entries(spec.properties)).toContainEqual(['__proto__', 'x']);
    expect(JSON.parse(JSON.stringify(spec))).toStrictEqual(spec);
    const here = machine();
    const elsewhere = { ...here, properties: new Map([...here.properties, ['user.dir', '/elsewhere']]) };
    expect(serverSpec(domainOf(parts), hostOf(), 'one', 'alpha', elsewhere)).toEqual(spec);
  });
});

describe('folders', () => {
  test('they are grouped by server or by type', () => {
    const base = '/base/servers/one';
    expect(specOf().folders).toEqual({ base, log: `${base}/log`, data: `${base}/data`, tmp: `${base}/tmp` });
    expect(specOf({ serversAttributes: 'directory-grouping="by-type"' }).folders).toEqual({
      base,
      log: '/base/log/servers/one',
      data: '/base/data/servers/one',
      tmp: '/base/tmp/servers/one',
    });
  });

  test('servers that a property moves still have a folder each', () => {
    const parts = { group: properties({ 'jboss.server.log.dir': '/logs', 'jboss.server.base.dir': '/srv' }) };
    const spec = specOf(parts);
    expect(spec.folders).toMatchObject({ log: '/logs/one', data: '/srv/one/data' });
    expect(spec.paths['jboss.server.log.dir']).toBe('/logs/one');
    expect(serverFolders(hostOf(parts), 'one', machine(), domainOf(parts))).toEqual(spec.folders);
    expect(specOf({ server: properties({ 'jboss.server.base.dir': '/own' }) }).folders.base).toBe('/own');
  });

  test('a server that cannot run still has its folders', () => {
    const parts = { serverAttributes: 'group="gone"', server: properties({ broken: '${nope}' }) };
    expect(() => specOf(parts)).toThrow('no server-group gone. Add it, or choose one of: web.');
    expect(serverFolders(hostOf(parts), 'one', machine(), domainOf()).log).toBe('/base/servers/one/log');
  });

  test('a name cannot lead out of the servers folder', () => {
    expect(() => serverFolders(hostOf(), '../x', machine())).toThrow('cannot have a slash');
  });
});

describe('paths', () => {
  const paths = (...all) => `<paths>${all.map((path) => `<path ${path}/>`).join('')}</paths>`;

  test('they follow relative-to through every level', () => {
    const spec = specOf({
      domain: paths('name="cache" path="cache" relative-to="app"', 'name="app"', 'name="docs" path="docs"'),
      host: paths('name="app" path="${root:/srv}/app"'),
      server: paths('name="spool" path="/spool" relative-to="jboss.server.data.dir"'),
    });
    expect(spec.paths).toMatchObject({
      cache: '/srv/app/cache',
      docs: '/opt/reeve/docs',
      spool: '/base/servers/one/data/spool',
      'jboss.domain.config.dir': '/base/configuration',
    });
  });

  test.each([
    [['name="app"'], 'Run /host=alpha/path=app:add(path=FOLDER)'],
    [['name="a" path="x" relative-to="nope"'], 'relative-to of /path=a: There is no path nope.'],
    [['name="a" path="x" relative-to="b"', 'name="b" path="x" relative-to="a"'], 'a -> b -> a'],
    [['name="jboss.server.log.dir" path="/x"'], 'system property jboss.server.log.dir'],
  ])('%j is refused', (all, message) => expect(() => specOf({ domain: paths(...all) })).toThrow(message));
});

test("auto-start is true unless it says otherwise, and follows the host's -D", () => {
  const starts = (serverAttributes, given) =>
    startsAutomatically(hostOf({ serverAttributes }), 'one', machine(given));
  expect(starts('group="web"')).toBe(true);
  expect(starts('group="web" auto-start="${go:true}"', { go: 'false' })).toBe(false);
  expect(() => starts('group="web" auto-start="${go}"', { go: 'no' })).toThrow('must be true or false');
});
