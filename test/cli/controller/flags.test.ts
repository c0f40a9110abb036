import { expect, test } from 'vitest';
import { parseFlags } from '../../../cli/controller/flags.ts';
import { readable } from '../../../cli/controller/log.ts';

test.each([
  ['-b 0.0.0.0', { 'jboss.bind.address': '0.0.0.0' }],
  ['-b=::1 -bmanagement=::1', { 'jboss.bind.address': '::1', 'jboss.bind.address.management': '::1' }],
  ['-bprivate 127.0.0.2', { 'jboss.bind.address.private': '127.0.0.2' }],
  ['-u 230.0.0.9', { 'jboss.default.multicast.address': '230.0.0.9' }],
  ['-Da=b=c -Dflag -Dempty= -Da=later', { a: 'later', flag: 'true', empty: '' }],
  ['--primary-port 9999', { 'jboss.domain.master.port': '9999', 'jboss.domain.primary.port': '9999' }],
])('%s sets properties', (line, properties) => {
  expect(Object.fromEntries(parseFlags(line.split(' ')).properties)).toEqual(properties);
});

test.each([
  ['--host-config --admin-only', '--host-config needs a value'],
  ['--host-conf=x', '--host-conf is not a flag of domain.sh. Did you mean --host-config?'],
  ['domain.xml', 'domain.xml is not a flag'],
  ['--admin-only=false', '--admin-only takes no value'],
  ['--empty-host-config', '--empty-host-config is not supported'],
  ['--cached-dc=true', '--cached-dc takes no value'],
  ['-P /no/such.properties', '/no/such.properties cannot be read'],
])('%s is refused', (line, message) => {
  expect(() => parseFlags(line.split(' '))).toThrow(message);
});

test.each([
  ['--backup', { backup: true, cachedDc: false }],
  ['-backup', { backup: true, cachedDc: false }],
  ['--cached-dc', { backup: false, cachedDc: true }],
  ['-cached-dc', { backup: false, cachedDc: true }],
])('%s is a switch', (flag, switches) => {
  expect(parseFlags([flag])).toMatchObject(switches);
});

test('--check takes files among other flags', () => {
  const flags = parseFlags('--check a=b.xml -c d.xml h.xml'.split(' '));
  expect(flags).toMatchObject({ check: true, files: ['a=b.xml', 'h.xml'], domainConfig: 'd.xml' });
});

test("flags for WildFly's process controller are noted, with their values", () => {
  const flags = parseFlags('--pc-port 9 -secmgr --stability=preview --admin-only'.split(' '));
  expect(flags).toMatchObject({ idle: ['--pc-port=9', '-secmgr', '--stability=preview'], adminOnly: true });
});

test('text in a log message cannot pass for a line of its own, or steer the terminal', () => {
  const line = readable(
    { level: 'info', time: '2026-01-01T00:00:00Z', msg: 'a\n00:00:00 ERROR b\x1b[2J\r' },
    false,
  );
  expect(line.slice(9)).toBe(`INFO  a\n${' '.repeat(15)}00:00:00 ERROR b\\x1b[2J\\x0d\n`);
});
