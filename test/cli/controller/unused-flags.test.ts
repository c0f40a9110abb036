import { expect, test } from 'vitest';
import { parseFlags } from '../../../cli/controller/flags.ts';
import { unusedFlags } from '../../../cli/controller/unused-flags.ts';
import { hostSettings } from '../../../shared/spec/host-settings.ts';
import { readMachine } from '../../../shared/spec/read-machine.ts';
import { domainXml, hostXml, readDomain, readHost, template } from '../../shared/xml/files.ts';

const publicAt = (address) =>
  `<interfaces><interface name="public"><inet-address value="${address}"/></interface></interfaces>`;

function warnings(line, hostText, domainText) {
  const flags = parseFlags(line.split(' '));
  const host = { path: 'host.xml', tree: readHost(hostText).tree };
  const domain = domainText && { path: 'domain.xml', tree: readDomain(domainText).tree };
  return unusedFlags(flags, hostSettings(host.tree, readMachine(flags.properties)), { host, domain });
}

test('--master-address beside a literal address says where the slave dials instead', () => {
  expect(warnings('--master-address=dc2', hostXml('', '<remote host="dc1" port="9999"/>'))).toEqual([
    expect.stringMatching(/^--master-address has no effect.*the master is at dc1:9999/),
  ]);
});

test('--primary-port on a master is named', () => {
  expect(warnings('--primary-port=1', hostXml(''), domainXml(''))).toEqual([
    '--primary-port has no effect: host.xml makes this host the master.',
  ]);
});

test('an address flag whose property no setting uses is named', () => {
  const host = hostXml(publicAt('${jboss.bind.address.public:127.0.0.1}'));
  expect(warnings('-b 0.0.0.0 -bmanagment ::1', host, domainXml(''))).toEqual([
    expect.stringContaining(
      '-b has no effect: no setting in host.xml or domain.xml uses ${jboss.bind.address}.',
    ),
    expect.stringContaining('-bmanagment has no effect'),
  ]);
});

test('a slave judges only the interfaces that its own file settles', () => {
  const host = hostXml(publicAt('127.0.0.1'), '<remote host="dc"/>');
  expect(warnings('-b ::1 -bprivate ::1', host)).toEqual([expect.stringMatching(/^-b has no effect/)]);
});

test.each([
  ['-b ::1 -bmanagement ::1 --primary-address dc --master-port 1', template('host-slave.xml')],
  ['--master-address dc', hostXml('', '<remote host="${jboss.domain.primary.address}"/>')],
  ['--master-address dc --master-port 1', hostXml('', '<remote/>')],
  ['-b ::1', hostXml(''), domainXml(publicAt('${a:${b,jboss.bind.address}}'))],
])('%s gets no warning where it has its effect', (line, host, domain) => {
  expect(warnings(line, host, domain)).toEqual([]);
});
