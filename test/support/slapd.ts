import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, onTestFinished } from 'vitest';
import { scratchFolder } from './folders.ts';
import { need } from './needs.ts';
import { freePorts } from './ports.ts';

const SLAPD = '/usr/sbin/slapd';

export const BASE = 'dc=example,dc=org';
export const PEOPLE = `ou=people,${BASE}`;
export const GROUPS = `ou=groups,${BASE}`;
export const READER = { dn: `cn=reader,${BASE}`, password: 'reader-secret' };
export const ODD_NAME = 'o*d(d)\\ $&, {1}é';

const groupDn = (name) => `cn=${name},${GROUPS}`;
const entry = (dn, attributes) =>
  Object.entries({ dn, ...attributes })
    .flatMap(([name, values]) =>
      [values].flat().map((value) => `${name}:: ${Buffer.from(value).toString('base64')}\n`),
    )
    .join('');
const unit = (ou, parent = BASE) => entry(`ou=${ou},${parent}`, { objectClass: 'organizationalUnit', ou });
/** Its password is its `cn` and `-secret`. `seeAlso` lists its groups, as `memberOf` does elsewhere. */
const person = (dn, cn, uid, more = {}) =>
  entry(dn, { objectClass: 'inetOrgPerson', cn, sn: cn, uid, userPassword: `${cn}-secret`, ...more });
const group = (cn, member, around = []) =>
  entry(groupDn(cn), { objectClass: 'groupOfNames', cn, member, seeAlso: around.map(groupDn) });

const [ALICE, BOB, ODD] = ['uid=alice', 'uid=Bob', 'cn=o\\2C(*)'].map((name) => `${name},${PEOPLE}`);

/** `ops` and `staff` are members of each other. */
const ENTRIES = [
  entry(BASE, { objectClass: ['dcObject', 'organization'], dc: 'example', o: 'Example' }),
  entry(READER.dn, { objectClass: 'person', cn: 'reader', sn: 'reader', userPassword: READER.password }),
  ...[unit('people'), unit('groups'), unit('abroad', PEOPLE)],
  person(ALICE, 'alice', 'alice', { mail: 'alice@example.org', seeAlso: groupDn('ops') }),
  person(BOB, 'bob', ['Abe', 'Bob'], { seeAlso: [groupDn('ops'), groupDn('gone')] }),
  person(ODD, 'o,(*)', ODD_NAME),
  person(`uid=carol,ou=abroad,${PEOPLE}`, 'carol', 'carol'),
  person(`cn=twin1,${PEOPLE}`, 'twin1', 'twin', { mail: 'twin1@example.org' }),
  person(`cn=twin2,${PEOPLE}`, 'twin2', 'twin'),
  person(`cn=impostor,${PEOPLE}`, 'impostor', '$local'),
  group('ops', [ALICE, BOB, groupDn('staff')], ['staff']),
  group('staff', [groupDn('ops')], ['ops']),
  group('odd', [ODD]),
  entry(groupDn('unix'), { objectClass: 'posixGroup', cn: 'unix', gidNumber: '1', memberUid: 'Bob' }),
];

/** A real OpenLDAP on loopback, until the test ends. Like Active Directory, it accepts a bind with no password. */
export async function startSlapd(context, { tls = false, referral } = {}) {
  need(context, existsSync(SLAPD), 'slapd');
  const folder = scratchFolder();
  const file = (name) => join(folder, name);
  const port = await freePorts(1);
  const url = `${tls ? 'ldaps' : 'ldap'}://127.0.0.1:${port}`;
  if (tls) await selfSigned(file('server'));
  mkdirSync(file('data'));
  writeFileSync(
    file('slapd.conf'),
    [
      ...['core', 'cosine', 'inetorgperson', 'nis'].map((name) => `include /etc/ldap/schema/${name}.schema`),
      'modulepath /usr/lib/ldap\nmoduleload back_mdb\nallow bind_anon_dn',
      ...(tls
        ? [`TLSCertificateFile ${file('server.crt')}`, `TLSCertificateKeyFile ${file('server.key')}`]
        : []),
      `database mdb\nsuffix "${BASE}"\ndirectory ${file('data')}\ndbnosync`,
      `access to * by dn.exact="${READER.dn}" read by anonymous auth\n`,
    ].join('\n'),
  );
  const elsewhere = {
    objectClass: ['referral', 'extensibleObject'],
    ou: 'elsewhere',
    ref: `${referral}/${PEOPLE}`,
  };
  const input = [...ENTRIES, ...(referral ? [entry(`ou=elsewhere,${PEOPLE}`, elsewhere)] : [])].join('\n');
  await execa('/usr/sbin/slapadd', ['-f', file('slapd.conf')], { input });

  let [child, output] = [undefined, ''];
  const slapd = {
    url,
    certificate: file('server.crt'),
    output: () => output,
    async start() {
      output = '';
      child = spawn(SLAPD, ['-f', file('slapd.conf'), '-h', url, '-d', 'stats'], {
        stdio: ['ignore', 'ignore', 'pipe'],
      });
      child.stderr.on('data', (data) => (output += data));
      await expect.poll(() => output).toContain('slapd starting');
      await expect.poll(() => accepts(port)).toBe(true);
    },
    freeze: () => child.kill('SIGSTOP'),
    async stop() {
      if (child.exitCode !== null || child.signalCode !== null) return;
      child.kill('SIGKILL');
      await once(child, 'exit');
    },
  };
  onTestFinished(slapd.stop);
  await slapd.start();
  return slapd;
}

function accepts(port) {
  const socket = connect(port, '127.0.0.1');
  return once(socket, 'connect')
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy());
}

/** Writes `STEM.crt` and `STEM.key`, for 127.0.0.1. */
export function selfSigned(stem) {
  const flags = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=directory';
  const more = ['-addext', 'subjectAltName=IP:127.0.0.1', '-out', `${stem}.crt`, '-keyout', `${stem}.key`];
  return execa('openssl', [...flags.split(' '), ...more]);
}
