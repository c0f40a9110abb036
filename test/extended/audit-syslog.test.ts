import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, onTestFinished, test } from 'vitest';
import { recordsIn } from '../shared/audit/trail.ts';
import { startDomain } from '../support/domain.ts';
import { scratchFolder } from '../support/folders.ts';
import { need } from '../support/needs.ts';
import { freePorts } from '../support/ports.ts';

const RSYSLOGD = '/usr/sbin/rsyslogd';
const AUDIT = '/host=master/core-service=management/access=audit';

function makeCertificate(folder, name) {
  const key = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes', '-keyout', `${name}.key`];
  const names = ['-subj', `/CN=${name}`, '-addext', 'subjectAltName=IP:127.0.0.1'];
  return execa('openssl', ['req', '-x509', ...key, ...names, '-out', `${name}.crt`], { cwd: folder });
}

/** It takes UDP, TCP and TLS on three ports from `port`. Gives what it has made of the messages so far. */
function startRsyslog(folder, port) {
  const file = (name) => join(folder, name);
  writeFileSync(
    file('rsyslog.conf'),
    `global(workDirectory="${folder}" defaultNetstreamDriverCAFile="${file('client.crt')}"
      defaultNetstreamDriverCertFile="${file('collector.crt')}" defaultNetstreamDriverKeyFile="${file('collector.key')}")
    module(load="imudp") module(load="imtcp")
    input(type="imudp" address="127.0.0.1" port="${port}")
    input(type="imtcp" address="127.0.0.1" port="${port + 1}")
    input(type="imtcp" address="127.0.0.1" port="${port + 2}"
      streamDriver.name="ossl" streamDriver.mode="1" streamDriver.authMode="x509/certvalid")
    template(name="parsed" type="string" string="%app-name% %pri-text% %protocol-version% %msg%\\n")
    if $syslogfacility-text == "local3" then action(type="omfile" file="${file('heard')}" template="parsed")\n`,
  );
  const daemon = execa(RSYSLOGD, ['-n', '-f', file('rsyslog.conf'), '-i', file('pid')], { reject: false });
  onTestFinished(() => (daemon.kill('SIGKILL'), daemon));
  return () =>
    (existsSync(file('heard')) ? readFileSync(file('heard'), 'utf8') : '')
      .split('\n')
      .slice(0, -1)
      .map((line) => ({ head: line.split(' ', 3).join(' '), ...JSON.parse(line.slice(line.indexOf('{'))) }));
}

test(
  'rsyslog gets what waited for it, by every protocol, unless it is not trusted',
  { timeout: 300_000 },
  async (context) => {
    need(context, existsSync(RSYSLOGD), "Debian's rsyslog and rsyslog-openssl");
    const [folder, port] = [scratchFolder(), await freePorts(3)];
    await Promise.all(['collector', 'client'].map((name) => makeCertificate(folder, name)));
    const bundle = ['-export', '-in', 'client.crt', '-inkey', 'client.key', '-out', 'client.p12'];
    await execa('openssl', ['pkcs12', ...bundle, '-passout', 'pass:planted'], { cwd: folder });
    const domain = await startDomain({ master: [] });
    const secure = (trusted) => [
      `protocol=tls:add(host=127.0.0.1,port=${port + 2},message-transfer=OCTET_COUNTING)`,
      `protocol=tls/authentication=truststore:add(keystore-path=${folder}/${trusted}.crt)`,
      `protocol=tls/authentication=client-certificate-store:add(keystore-path=${folder}/client.p12,keystore-password=planted)`,
    ];
    const handlers = [
      ['udp', 'RFC5424', `protocol=udp:add(host=127.0.0.1,port=${port})`],
      ['old', 'RFC3164', `protocol=tcp:add(host=127.0.0.1,port=${port + 1})`],
      ['tls', 'RFC5424', ...secure('collector')],
      ['untrusting', 'RFC5424', ...secure('client')],
    ];
    const { exitCode, all } = await domain.cli(
      ...handlers.flatMap(([name, format, ...inner]) => [
        `${AUDIT}/syslog-handler=${name}:add(formatter=json-formatter,app-name=${name},syslog-format=${format},facility=LOCAL_USE_3)`,
        ...inner.map((line) => `${AUDIT}/syslog-handler=${name}/${line}`),
        `${AUDIT}/logger=audit-log/handler=${name}:add`,
      ]),
    );
    expect(exitCode, all).toBe(0);
    const { master } = domain.controllers;
    for (const place of [`udp://127.0.0.1:${port}`, `tcp://127.0.0.1:${port + 1}`])
      await master.says(`cannot reach the collector ${place}`);
    await expect.poll(() => master.output().split('cannot reach the collector tls')).toHaveLength(3);
    const value = 'two\nlines é';
    await domain.must('/system-property=a:add', { value });
    const isIt = ({ outcome, ops }) => outcome === 'success' && ops?.[0].parameters?.value === value;
    expect(recordsIn(domain.file('master', 'data/audit.jsonl')).filter(isIt)).toHaveLength(1);

    const heard = startRsyslog(folder, port);
    const heads = () =>
      heard()
        .filter(isIt)
        .map(({ head }) => head)
        .sort();
    await expect.poll(heads).toEqual(['old local3.notice 0', 'tls local3.notice 1', 'udp local3.notice 1']);
    await master.says('again. Records lost: 0.');
    await master.stop();
    expect(master.output()).toMatch(/Audit records that never reached the collector tls:.*: 3\./);
    expect(JSON.stringify(heard())).not.toMatch(/planted|"head":"untrusting/);
  },
);
