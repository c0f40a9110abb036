import { expect, test } from 'vitest';
import { Expression } from '../../../shared/values/value.ts';
import { parseXml } from '../../../shared/xml/document.ts';
import { attributesAt, domainXml, hostXml, readDomain, readHost } from './files.ts';

const SHA1 = '00ff'.repeat(10);

test('values take their declared types, and expressions stay unresolved', () => {
  const domain = readDomain(
    domainXml(`
      <system-properties><property name="__proto__" value="08" boot-time="false"/></system-properties>
      <socket-binding-groups><socket-binding-group name="s" default-interface="public" includes=" a  b">
        <socket-binding name="http" port="\${p:80}" multicast-port="9">
          <client-mapping destination-address="out" destination-port="1"/>
        </socket-binding>
        <outbound-socket-binding name="db"><remote-destination host="db" port="5432"/></outbound-socket-binding>
        <outbound-socket-binding name="me"><local-destination socket-binding-ref="http"/></outbound-socket-binding>
      </socket-binding-group></socket-binding-groups>`),
  );
  const inGroup = (path) => attributesAt(domain, `socket-binding-group=s/${path}`);
  expect(attributesAt(domain, 'system-property=__proto__')).toEqual({ value: '08', 'boot-time': false });
  expect(attributesAt(domain, 'socket-binding-group=s').includes).toEqual(['a', 'b']);
  expect(inGroup('socket-binding=http')).toStrictEqual({
    port: new Expression('${p:80}'),
    'multicast-port': 9,
    'client-mappings': [{ 'destination-address': 'out', 'destination-port': 1 }],
  });
  expect(inGroup('remote-destination-outbound-socket-binding=db')).toEqual({ host: 'db', port: 5432 });
  expect(inGroup('local-destination-outbound-socket-binding=me')).toEqual({ 'socket-binding-ref': 'http' });
});

test('deployments are managed or not, and enabled unless the file says otherwise', () => {
  const domain = readDomain(
    domainXml(`
      <deployments>
        <deployment name="a" runtime-name="a.war"><content sha1="${SHA1}"/></deployment>
        <deployment name="b" runtime-name="b"><fs-exploded path="b" relative-to="apps"/></deployment>
      </deployments>
      <server-groups><server-group name="g" profile="p"><socket-binding-group ref="s" port-offset="-5"/>
        <deployments><deployment name="a" runtime-name="a.war"/><deployment name="b" enabled="false"/></deployments>
      </server-group></server-groups>`),
  );
  expect(Buffer.from(attributesAt(domain, 'deployment=a').content[0].hash).toString('hex')).toBe(SHA1);
  expect(attributesAt(domain, 'deployment=b').content).toEqual([
    { path: 'b', 'relative-to': 'apps', archive: false },
  ]);
  expect(attributesAt(domain, 'server-group=g')['socket-binding-port-offset']).toBe(-5);
  expect(attributesAt(domain, 'server-group=g/deployment=a')).toEqual({
    'runtime-name': 'a.war',
    enabled: true,
  });
  expect(attributesAt(domain, 'server-group=g/deployment=b')).toEqual({
    'runtime-name': 'b',
    enabled: false,
  });
});

test('an interface has criteria, sets of them, or only a name', () => {
  const domain = readDomain(
    domainXml(`<interfaces><interface name="bare"/><interface name="picky">
      <up/><subnet-match value="10.0.0.0/8"/>
      <any><nic name="eth0"/><virtual/><nic name="eth1"/></any><not><loopback/></not>
    </interface></interfaces>`),
  );
  expect(attributesAt(domain, 'interface=bare')).toEqual({});
  expect(attributesAt(domain, 'interface=picky')).toEqual({
    up: true,
    'subnet-match': '10.0.0.0/8',
    any: { nic: ['eth0', 'eth1'], virtual: true },
    not: { loopback: true },
  });
});

test('the forms of schema 1.0 give the same model as those of today', () => {
  const host = readHost(`<host xmlns="urn:jboss:domain:1.0">
    <management-interfaces><native-interface interface="public" port="9999"/></management-interfaces>
    <domain-controller><remote host="dc" port="9999"/></domain-controller>
    <servers><server name="s" group="g"><socket-binding-group ref="ha" port-offset="150"/></server></servers>
  </host>`);
  const native = attributesAt(host, 'core-service=management/management-interface=native-interface');
  expect(native).toEqual({ interface: 'public', port: 9999 });
  expect(attributesAt(host, '')).toEqual({ 'domain-controller': { remote: { host: 'dc', port: 9999 } } });
  expect(attributesAt(host, 'server-config=s')).toEqual({
    group: 'g',
    'socket-binding-group': 'ha',
    'socket-binding-port-offset': 150,
  });
  const domain = readDomain(
    domainXml('<profiles><profile name="b"><include profile="a"/></profile></profiles>', '1.0'),
  );
  expect(attributesAt(domain, 'profile=b')).toEqual({ includes: ['a'] });
});

test('a foreign subsystem is named by its namespace, and its text stands alone', () => {
  const domain =
    readDomain(`<domain xmlns="urn:jboss:domain:community:20.0" xmlns:e="urn:wildfly:elytron:preview:18.0">
    <profiles><profile name="p">
      <e:subsystem><e:tls/><!-- mine --></e:subsystem>
      <subsystem xmlns="urn:reeve:runtime:1.0" live-failures="5"><deployment name="w" listens="false"/></subsystem>
    </profile></profiles></domain>`);
  const { xml } = attributesAt(domain, 'profile=p/subsystem=elytron');
  expect(xml).toContain('<e:tls/><!-- mine -->');
  expect(parseXml(xml, 'alone').namespace).toBe('urn:wildfly:elytron:preview:18.0');
  expect(attributesAt(domain, 'profile=p/subsystem=runtime')).toEqual({ 'live-failures': 5 });
  expect(attributesAt(domain, 'profile=p/subsystem=runtime/deployment=w')).toEqual({ listens: false });
});

test('what is kept without effect is named once', () => {
  const host = readHost(
    hostXml(`<vault/><profile><subsystem xmlns="urn:jboss:domain:jmx:1.3"><odd/></subsystem></profile>
      <jvms><jvm name="a"><permgen size="1m"/></jvm><jvm name="b"><permgen size="2m"/></jvm></jvms>
      <servers><server name="s" group="g"/></servers>`),
  );
  expect(host.notices).toEqual([
    'subsystems kept as XML: jmx',
    'kept as written: vault',
    'jvm permgen-size: Java 8 and later have no permanent generation.',
  ]);
});

const runtime = (rest) =>
  `<profiles><profile name="p">\n<subsystem xmlns="urn:reeve:runtime:${rest}/></profile></profiles>`;

test.each([
  ['<paths>\n<path path="/x"/></paths>', '<path> needs the attribute name'],
  ['<paths><path name="a"/>\n<path name="a"/></paths>', 'path "a": it is there twice'],
  ['<paths/>\n<paths/>', '<paths> conflicts with <paths> on line 1'],
  [
    '<server-groups>\n<server-group name="g" profile="p"/></server-groups>',
    "'socket-binding-group' is required",
  ],
  ['<deployments><deployment name="a">\n<content sha1="xyz"/></deployment></deployments>', '40 hex digits'],
  ['<interfaces>\n<interface name="i"><any-address/><up/></interface></interfaces>', 'cannot both be set'],
  ['<profiles><profile name="p">\n<subsystem/></profile></profiles>', 'needs an xmlns of its own'],
  [runtime('1.0" start-timeout="soon"'), 'a duration such as'],
  [runtime('1.0" log-max-size="big"'), 'a size above 0'],
  [runtime('1.0" ready-path="health"'), 'must begin with /'],
  [runtime('2.0"'), 'reads urn:reeve:runtime:1.0, not urn:reeve:runtime:2.0'],
  [
    '<socket-binding-groups><socket-binding-group name="s" default-interface="i">\n' +
      '<outbound-socket-binding name="db"/></socket-binding-group></socket-binding-groups>',
    'needs <remote-destination> or <local-destination>',
  ],
])('%j is refused with its line', (inside, cause) => {
  expect(() => readDomain(domainXml(inside))).toThrow(/^domain\.xml:2: /);
  expect(() => readDomain(domainXml(inside))).toThrow(cause);
});

test('a file of another kind is refused', () => {
  expect(() => readDomain(hostXml(''))).toThrow('must be <domain>, not <host>');
  expect(() => readDomain('<domain/>')).toThrow('needs a namespace');
  expect(() => readHost('<host xmlns="urn:jboss:domain:20.0"/>')).toThrow("'domain-controller' is required");
});

test.each(['..', '../x', 'a/b', 'a&#10;b', '*'])('a server cannot be named %j', (name) => {
  expect(() => readHost(hostXml(`<servers><server name="${name}" group="g"/></servers>`))).toThrow(
    /host\.xml:1: server-config .*the name/,
  );
});
