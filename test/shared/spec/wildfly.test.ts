import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { stepsBetween } from '../../../host-controller/wildfly/differences.ts';
import { canTake, takenOf } from '../../../host-controller/wildfly/plan.ts';
import { literal, resourcesOf } from '../../../host-controller/wildfly/resources.ts';
import { standaloneXml } from '../../../host-controller/wildfly/standalone-xml.ts';
import { serverSpec } from '../../../shared/spec/compute.ts';
import { readConf } from '../../../shared/spec/read-installation.ts';
import { resolveExpression } from '../../../shared/values/expressions.ts';
import { parseXml } from '../../../shared/xml/document.ts';
import { elementsAt } from '../../../shared/xml/element.ts';
import { scratchFolder } from '../../support/folders.ts';
import { domainOf, hostOf, machine, properties, runtime } from './models.ts';

const installation = { home: '/opt/wildfly', java: 'java', modulePath: '/m', options: [], environment: {} };
const EE = '<subsystem xmlns="urn:jboss:domain:ee:6.0"/>';

function specOf(parts = {}, facts = { installation }) {
  return serverSpec(domainOf({ profile: EE, ...parts }), hostOf(parts), 'one', 'alpha', {
    ...machine(),
    ...facts,
  });
}

function install(files) {
  const home = scratchFolder();
  mkdirSync(join(home, 'bin'));
  for (const [name, text] of Object.entries({ 'jboss-modules.jar': '', ...files }))
    writeFileSync(join(home, name), text);
  return { PATH: process.env.PATH, JBOSS_HOME: home };
}

test.for([
  [EE, { installation }, 'wildfly'],
  [EE, {}, 'process'],
  ['', { installation }, 'process'],
  [EE + runtime('ready-path="/up"'), { installation }, 'wildfly'],
  [EE + runtime('type="process"'), { installation }, 'process'],
  [EE, { installation, runtimes: new Map([['default', 'process']]) }, 'process'],
])(
  'the runtime of %s follows from the profile, the record and the installation',
  ([profile, facts, expected]) => {
    expect(specOf({ profile }, facts).runtime).toBe(expected);
  },
);

test('an installation that has gone missing is an error, and never a switch', () => {
  expect(() => specOf({}, { runtimes: new Map([['default', 'wildfly']]) })).toThrow(
    'this host has no installation',
  );
});

test('a running JVM takes properties and sockets, and leaves its own settings and deployments waiting', () => {
  const running = specOf({ deployed: ['name="a.war"'] });
  const live = {
    domain: properties({ a: '1' }),
    bindings: '<socket-binding name="http" port="8080"/><socket-binding name="b" port="9"/>',
  };
  expect(canTake(running, specOf({ ...live, deployed: ['name="a.war"'] }))).toBe(true);

  const wanted = specOf({
    ...live,
    group: '<jvm name="j"><heap size="9m"/></jvm>',
    deployed: ['name="b.war"'],
  });
  const taken = takenOf(running, wanted, { replace: [], settingsOnly: true });
  const steps = stepsBetween(running, taken, [], []).map(
    ({ operation, address }) => `${operation} ${JSON.stringify(address.at(-1))}`,
  );
  expect(steps.join('\n')).toMatch(/^add .*"a".*\nadd .*"b".*\nwrite-attribute .*reeve\.configuration.*$/);
  expect([canTake(taken, wanted), taken.jvm]).toEqual([false, running.jvm]);
});

test('any text of a property reaches the file as that text', () => {
  const text = fc.string({ unit: fc.constantFrom(...'a$${}:<>&"\' \n\té') });
  const spec = specOf();
  const property = fc.property(text, (value) => {
    const resources = [
      ...resourcesOf(spec),
      { address: [['system-property', 'p']], attributes: { value: literal(value) } },
    ];
    const file = parseXml(standaloneXml({ resources, subsystems: {}, deployments: [] }), 'standalone.xml');
    const written = elementsAt(file, 'system-properties/property').at(-1).attributes.get('value');
    expect(/\$\{.*\}/s.test(written) ? resolveExpression(written, new Map(), {}) : written).toBe(value);
  });
  fc.assert(property, { seed: 6, numRuns: 150 });
});

test('domain.conf gives servers its properties and exports, and standalone.conf all its options', () => {
  const conf = `echo noise\nJAVA_HOME=/opt/jdk\nexport TZ=UTC\nJAVA_OPTS="$JAVA_OPTS -Xmx9m\n -Da=\\"b c\\" -Dglob=*"\n`;
  const environment = {
    ...install({ 'bin/domain.conf': conf, 'bin/standalone.conf': conf }),
    JAVA_OPTS: '-Dfirst=1',
  };
  const domain = readConf(environment, 'domain');
  expect(Object.fromEntries(domain.properties)).toEqual({ first: '1', a: 'b c', glob: '*' });
  expect(domain.installation).toMatchObject({
    java: '/opt/jdk/bin/java',
    options: [],
    environment: { TZ: 'UTC' },
  });
  expect(readConf(environment, 'standalone').installation.options).toEqual([
    '-Dfirst=1',
    '-Xmx9m',
    '-Da=b c',
    '-Dglob=*',
  ]);
});

test('a conf file that uses bash, or was saved on Windows, is read', () => {
  const bash = 'if [[ -z "$A" ]]; then options=(-Da=1); fi\nJAVA_OPTS="${options[*]}"\n';
  for (const text of [bash, '\uFEFF# saved\r\nif true; then\r\n  JAVA_OPTS="-Da=1"\r\nfi\r\n']) {
    expect([...readConf(install({ 'bin/domain.conf': text }), 'domain').properties]).toEqual([['a', '1']]);
  }
});

test('a wrong JBOSS_HOME and a broken conf file are named', () => {
  expect(() => readConf({ JBOSS_HOME: scratchFolder() }, 'domain')).toThrow('has no jboss-modules.jar');
  expect(() => readConf(install({ 'bin/domain.conf': 'if then' }), 'domain')).toThrow(
    /domain\.conf cannot be read/,
  );
  expect(readConf({}, 'domain')).toBeUndefined();
});
