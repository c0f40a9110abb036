import { appendFileSync, copyFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { HOME } from '../../shared/installation.ts';
import { cli, launch } from '../support/controllers.ts';
import { scratchFolder } from '../support/folders.ts';
import { freePorts } from '../support/ports.ts';
import { EXPIRED, needPrograms, openOffice } from './tls/certificates.ts';

const socket = (port) => `<socket interface="management" port="${port}"/>`;
const IN_CONFIGURATION = 'relative-to="jboss.domain.config.dir"';

async function start(management, files, profile = '') {
  const base = scratchFolder();
  const file = (name) => join(base, 'configuration', name);
  mkdirSync(file(''));
  copyFileSync(join(HOME, 'configuration/domain.xml'), file('domain.xml'));
  const host = `<host name="h" xmlns="urn:jboss:domain:16.0"><management>${management}</management>
    <domain-controller><local/></domain-controller>
    <interfaces><interface name="management"><inet-address value="127.0.0.1"/></interface></interfaces>${profile}</host>`;
  for (const [name, text] of Object.entries({ ...files, 'host.xml': host })) writeFileSync(file(name), text);
  const controller = launch([`-Djboss.domain.base.dir=${base}`, '--admin-only']);
  await controller.says('is up');
  return { controller, file };
}

/** The answer to `whoami`, or else the status. */
async function whoami(port, ...flags) {
  const request = ['-H', 'Content-Type: application/json', '-d', '{"operation":"whoami","verbose":true}'];
  const url = `https://127.0.0.1:${port}/management`;
  const all = ['-sk', '--noproxy', '*', '-w', '\n%{http_code}', ...request, ...flags, url];
  const { stdout } = await execa('curl', all, { reject: false });
  const status = stdout.slice(-3);
  return status === '200' ? JSON.parse(stdout.slice(0, -3)).result.identity.username : Number(status);
}

test('a plug-in module that is missing refuses a reload, and stops a start', async () => {
  const port = await freePorts();
  const { controller, file } = await start(
    `<security-realms><security-realm name="A">
      <plug-ins><plug-in module="staff.mjs"/></plug-ins>
      <authentication><local/><plug-in name="staff"/></authentication>
    </security-realm></security-realms>
    <management-interfaces><http-interface security-realm="A">${socket(port)}</http-interface></management-interfaces>`,
    { 'staff.mjs': '' },
  );
  rmSync(file('staff.mjs'));
  const fault = `${file('staff.mjs')} cannot be read (ENOENT)`;
  expect((await cli(port, ['/host=h:reload'])).all).toContain(fault);
  await controller.stop();
  const again = launch([`-Djboss.domain.base.dir=${file('..')}`]);
  expect(await again.exited()).not.toBe(0);
  expect(again.output()).toContain(fault);
});

test('each interface has its own realm: a plug-in and certificates, and inline users', async (context) => {
  needPrograms(context, 'curl');
  const [office, other] = [openOffice(context), openOffice(context)];
  const [http, native] = [await freePorts(), await freePorts()];
  const { controller } = await start(
    `<security-realms>
      <security-realm name="A">
        <plug-ins><plug-in module="staff.mjs"/></plug-ins>
        <authentication>
          <truststore path="${office.file('ca.crt')}"/>
          <plug-in name="staff"><properties><property name="word" value="planted-1"/></properties></plug-in>
        </authentication>
      </security-realm>
      <security-realm name="B"><authentication>
        <local default-user="ops"/>
        <users><user username="bob"><password>planted-2</password></user></users>
      </authentication></security-realm>
    </security-realms>
    <management-interfaces>
      <native-interface security-realm="B">${socket(native)}</native-interface>
      <http-interface security-realm="A">${socket(http)}</http-interface>
    </management-interfaces>`,
    {
      'staff.mjs':
        'export const staff = { verify: ({ password, properties }) => password === properties.word };',
    },
  );
  expect(await whoami(http, '--anyauth', '-u', 'ann:planted-1')).toBe('ann');
  expect(await whoami(http, '--anyauth', '-u', 'bob:planted-2')).toBe(401);
  expect(await whoami(http, '--cert', office.issue('carl'))).toBe('CN=carl');
  for (const certificate of [office.issue('old', EXPIRED), other.issue('carl')]) {
    expect([0, 401]).toContain(await whoami(http, '--cert', certificate));
  }

  const overGrpc = async (port, ...flags) => (await cli(port, [...flags, ':whoami'])).all;
  expect(await overGrpc(http, '--user=ann', '--password=planted-1')).toContain('"username" => "ann"');
  expect(await overGrpc(http)).toContain('refused the login');
  expect(await overGrpc(native, '--user=bob', '--password=planted-2')).toContain('"username" => "bob"');
  expect(await overGrpc(native)).toContain('"username" => "ops"');
  expect(controller.output()).not.toContain('planted');
});

test('a key-store-realm admits the certificates in its store, as that changes', async (context) => {
  needPrograms(context, 'curl');
  const office = openOffice(context);
  const [own, listed, unlisted] = ['own', 'ann', 'bob'].map((name) => office.issue(name));
  const port = await freePorts();
  const { file } = await start(
    `<management-interfaces>
      <http-interface http-authentication-factory="h" ssl-context="c">${socket(port)}</http-interface>
    </management-interfaces>`,
    { 'users.pem': office.text('ann.crt') },
    `<profile><subsystem xmlns="urn:wildfly:elytron:18.0">
      <security-domains>
        <security-domain name="d" default-realm="r" principal-decoder="cn"><realm name="r"/></security-domain>
      </security-domains>
      <security-realms><key-store-realm name="r" key-store="users"/></security-realms>
      <mappers><x500-attribute-principal-decoder name="cn" oid="2.5.4.3"/></mappers>
      <http><http-authentication-factory name="h" security-domain="d">
        <mechanism-configuration><mechanism mechanism-name="CLIENT_CERT"/></mechanism-configuration>
      </http-authentication-factory></http>
      <tls>
        <key-stores>
          <key-store name="own"><file path="${own}"/></key-store>
          <key-store name="ca"><file path="${office.file('ca.crt')}"/></key-store>
          <key-store name="users"><file path="users.pem" ${IN_CONFIGURATION}/></key-store>
        </key-stores>
        <key-managers><key-manager name="k" key-store="own"/></key-managers>
        <trust-managers><trust-manager name="t" key-store="ca"/></trust-managers>
        <server-ssl-contexts>
          <server-ssl-context name="c" key-manager="k" trust-manager="t" want-client-auth="true"/>
        </server-ssl-contexts>
      </tls>
    </subsystem></profile>`,
  );
  expect(await whoami(port, '--cert', listed)).toBe('ann');
  expect([await whoami(port, '--cert', unlisted), await whoami(port)]).toEqual([403, 403]);
  appendFileSync(file('users.pem'), readFileSync(office.file('bob.crt')));
  expect(await whoami(port, '--cert', unlisted)).toBe('bob');
});
