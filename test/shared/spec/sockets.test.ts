import { describe, expect, test } from 'vitest';
import { properties, specOf } from './models.ts';

describe('interfaces', () => {
  const IPV6 = { 'java.net.preferIPv6Addresses': 'true' };
  const addressOf = (criteria, given = {}) => specOf({ criteria, given }).sockets.bindings.http.address;

  test.each([
    ['<inet-address value="[::1]"/>', '::1'],
    ['<inet-address value="web1.example.com"/>', 'web1.example.com'],
    ['<inet-address value="2001:DB8:0::5"/><up/>', '2001:db8::5'],
    ['<any-address/>', '0.0.0.0'],
    ['<any-ipv4-address/>', '0.0.0.0'],
    ['<any-ipv6-address/>', '::'],
    ['<loopback/>', '127.0.0.1'],
    ['<loopback-address value="127.0.0.5"/>', '127.0.0.5'],
    ['<nic name="eth0"/>', '192.168.1.5'],
    ['<nic-match pattern="eth[1-9]|eth"/>', '172.16.0.9'],
    ['<subnet-match value="10.8.0.0/16"/>', '10.8.0.2'],
    ['<subnet-match value="2001:db8::/32"/>', '2001:db8::5'],
    ['<up/>', '192.168.1.5'],
    ['<virtual/>', '203.0.113.7'],
    ['<multicast/>', '192.168.1.5'],
    ['<point-to-point/>', '10.8.0.2'],
    ['<public-address/>', '203.0.113.7'],
    ['<site-local-address/><not><up/></not>', '172.16.0.9'],
    ['<link-local-address/>', 'fe80::1%eth0'],
    ['<any><nic name="wlan0"/><nic name="${card:tun0}"/><loopback/></any>', '10.8.0.2'],
    ['<up/><not><nic name="eth0"/><virtual/></not>', '10.8.0.2'],
  ])('%s is %s', (criteria, address) => expect(addressOf(criteria)).toBe(address));

  test('the IP preferences choose the family', () => {
    expect(addressOf('<nic name="eth0"/>', IPV6)).toBe('2001:db8::5');
    expect(addressOf('<any-address/>', IPV6)).toBe('::');
    expect(addressOf('<any-address/>', { 'java.net.preferIPv4Stack': 'false' })).toBe('::');
    const ipv4Only = { ...IPV6, 'java.net.preferIPv4Stack': 'true' };
    expect(addressOf('<nic name="eth0"/>', ipv4Only)).toBe('192.168.1.5');
    expect(() => addressOf('<link-local-address/>', ipv4Only)).toThrow('preferIPv4Stack is true');
  });

  test.each([
    ['<nic name="wlan0"/>', /criteria of \/host=alpha\/interface=public. It has: 127.0.0.1 on lo/],
    ['<nic-match pattern="eth)|(0"/>', /must be a regular expression/],
    ['<subnet-match value="10.0.0.0"/>', /must be a network/],
    ['<inet-address value="${ip:10.0.0.256}"/>', /"10.0.0.256", from \$\{ip:10.0.0.256\}, must be an IP/],
    ['<inet-address value="${ip:}"/>', /must be an IP address/],
    ['<loopback-address value="10.0.0.1"/>', /must be a loopback address/],
  ])('%s is refused', (criteria, message) => expect(() => addressOf(criteria)).toThrow(message));

  test('one that the host leaves open stops a server only if a binding uses it', () => {
    expect(specOf().interfaces).toEqual({ public: '127.0.0.1' });
    expect(() => specOf({ bindings: '<socket-binding name="x" interface="spare"/>' })).toThrow(
      'Run /host=alpha/interface=spare:add(inet-address=ADDRESS)',
    );
  });

  test("a server's own replaces its host's, and sees its properties", () => {
    const server = '<interfaces><interface name="public"><nic name="tun0"/></interface></interfaces>';
    expect(specOf({ server }).interfaces.public).toBe('10.8.0.2');
    expect(specOf({ server: properties({ 'jboss.bind.address': '10.0.0.1' }) }).interfaces.public).toBe(
      '10.0.0.1',
    );
  });
});

describe('socket bindings', () => {
  test("the server's offset replaces the group's, and moves all but fixed, multicast and remote ports", () => {
    const { sockets } = specOf({
      groupSockets: 'port-offset="1000"',
      server: '<socket-bindings port-offset="${offset:100}"/>',
      bindings: `
        <socket-binding name="http" port="\${jboss.http.port:8080}"/>
        <socket-binding name="admin" port="9000" fixed-port="true"/>
        <socket-binding name="cluster" multicast-address="230.0.0.4" multicast-port="45688"/>
        <outbound-socket-binding name="mail"><remote-destination host="smtp" port="25"/></outbound-socket-binding>
        <outbound-socket-binding name="self"><local-destination socket-binding-ref="http"/></outbound-socket-binding>`,
    });
    expect(sockets).toMatchObject({
      portOffset: 100,
      bindings: {
        http: { port: 8180, fixed: false },
        admin: { port: 9000, fixed: true },
        cluster: { port: 0, multicast: { address: '230.0.0.4', port: 45688 } },
      },
      outbound: { mail: { host: 'smtp', port: 25 }, self: { host: '127.0.0.1', port: 8180 } },
    });
    expect(specOf({ groupSockets: 'port-offset="-80"' }).sockets.bindings.http.port).toBe(8000);
  });

  test.each([60_000, -8080])('the offset %i is refused', (offset) => {
    expect(() => specOf({ groupSockets: `port-offset="${offset}"` })).toThrow(
      /port of \/socket-binding-group=sockets\/socket-binding=http.*port-offset of \/server-group=web/,
    );
  });

  test("included bindings take the including group's default interface, which a server may replace", () => {
    const parts = {
      interfaces:
        '<interface name="public"><loopback/></interface><interface name="vpn"><nic name="tun0"/></interface>',
      bindingGroups: `
        <socket-binding-group name="base" default-interface="spare">
          <socket-binding name="http" port="80"/>
        </socket-binding-group>
        <socket-binding-group name="sockets" default-interface="public" includes="base">
          <socket-binding name="admin" port="90" interface="public"/>
        </socket-binding-group>`,
    };
    const addresses = (server) =>
      Object.entries(specOf({ ...parts, server }).sockets.bindings).map(
        ([name, { address }]) => `${name} ${address}`,
      );
    expect(addresses('')).toEqual(['http 127.0.0.1', 'admin 127.0.0.1']);
    expect(addresses('<socket-bindings default-interface="vpn"/>')).toEqual([
      'http 10.8.0.2',
      'admin 127.0.0.1',
    ]);
    expect(addresses('<socket-bindings socket-binding-group="base" default-interface="vpn"/>')).toEqual([
      'http 10.8.0.2',
    ]);
  });

  test.each([
    ['<socket-binding name="x" port="${p:http}"/>', 'must be a whole number from 0 to 65535'],
    ['<socket-binding name="x" interface="nope"/>', 'has an interface nope'],
    [
      '<socket-binding name="x" multicast-address="10.0.0.1" multicast-port="1"/>',
      'must be a multicast address',
    ],
    [
      '<outbound-socket-binding name="x"><local-destination socket-binding-ref="nope"/></outbound-socket-binding>',
      'no socket binding nope',
    ],
  ])('%s is refused', (bindings, message) => expect(() => specOf({ bindings })).toThrow(message));
});
