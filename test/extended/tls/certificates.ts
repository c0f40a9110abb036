import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { connect } from 'node:tls';
import { execaSync } from 'execa';
import { scratchFolder } from '../../support/folders.ts';
import { need } from '../../support/needs.ts';

const EC = 'ec -pkeyopt ec_paramgen_curve:P-256';
const CA = `[ca]
default_ca = own
[own]
database = index
new_certs_dir = .
rand_serial = yes
default_md = sha256
default_crl_days = 9
unique_subject = no
copy_extensions = copy
policy = any
[any]
commonName = supplied`;

export function needPrograms(context, ...names) {
  for (const name of names) {
    need(context, execaSync('sh', ['-c', `command -v ${name}`], { reject: false }).exitCode === 0, name);
  }
}

/** A folder with an authority, `ca`, that openssl runs. */
export function openOffice(context) {
  needPrograms(context, 'openssl');
  const folder = scratchFolder();
  const file = (name) => join(folder, name);
  const run = (line) => execaSync('sh', ['-c', line], { cwd: folder });
  const signing = 'openssl ca -config ca.cnf -batch -notext -cert ca.crt -keyfile ca.key';
  writeFileSync(file('ca.cnf'), CA);
  writeFileSync(file('index'), '');
  run(`openssl req -x509 -newkey ${EC} -nodes -subj /CN=ca -keyout ca.key -out ca.crt`);
  return {
    file,
    run,
    text: (name) => readFileSync(file(name), 'utf8'),
    /** Makes NAME.key, NAME.crt, and NAME.pem with both and the authority's. */
    issue(name, { key = EC, dates = '-days 9' } = {}) {
      run(`openssl req -newkey ${key} -nodes -subj /CN=${name} -addext subjectAltName=IP:127.0.0.1 \
          -keyout ${name}.key -out request &&
        ${signing} ${dates} -in request -out ${name}.crt && cat ${name}.crt ${name}.key ca.crt > ${name}.pem`);
      return file(`${name}.pem`);
    },
    listRevoked: (name) =>
      run(`${name ? `${signing} -revoke ${name}.crt;` : ''} ${signing} -gencrl -out crl`),
  };
}

export const EXPIRED = { dates: '-startdate 20200101000000Z -enddate 20200102000000Z' };

/** The certificate that a port on loopback shows. */
export async function shownBy(port, options) {
  const socket = connect({ host: '127.0.0.1', port, rejectUnauthorized: false, ...options });
  try {
    await once(socket, 'secureConnect');
    return new X509Certificate(socket.getPeerCertificate().raw);
  } finally {
    socket.destroy();
  }
}
