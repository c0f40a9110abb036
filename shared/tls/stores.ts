import { createPrivateKey, type KeyObject, X509Certificate } from 'node:crypto';
import { readFile, stat } from 'node:fs/promises';
import { codeOf, messageOf, Refusal } from '../errors.ts';
import type { Contents, StoredKey } from './contents.ts';
import { readJks } from './jks.ts';
import { pemBlocks, readPem } from './pem.ts';
import type { KeySource, TrustSource } from './settings.ts';
import { order } from './workshop/order.ts';

export interface Identity {
  /** In PEM, as `node:tls` takes it. */
  readonly key: string;
  /** The chain in PEM. */
  readonly cert: string;
  /** The key's own certificate, then each issuer that the store has. */
  readonly chain: readonly X509Certificate[];
}

const LARGEST_STORE = 16 * 2 ** 20;
const DER_SEQUENCE = 0x30;

/** Rejects with a `Refusal` that names the file. It does not look at dates: `lapseOf` does. */
export async function loadIdentity(source: KeySource): Promise<Identity> {
  const { file, keyFile = file, password, keyPassword = password, alias } = source;
  const store = await reading('key store', file, (bytes) => contentsOf(bytes, password));
  const key = await blaming('key store', keyFile, async () => {
    const { keys } = keyFile === file ? store : await contentsOf(await bytesOf(keyFile), password);
    return choose(keys, alias).open(keyPassword);
  });
  return blaming('key store', file, () => identityOf(key, store.certificates));
}

/** Never empty, since OpenSSL would take that to mean every public authority. */
export function loadTrust({ file, password }: TrustSource): Promise<X509Certificate[]> {
  return reading('trust store', file, async (bytes) => {
    const { certificates } = await contentsOf(bytes, password);
    if (certificates.length === 0) throw new Refusal('it has no certificate.');
    return [...certificates];
  });
}

/** Each list in PEM. */
export async function loadRevocations({ revocations = [] }: TrustSource): Promise<string[]> {
  const read = (bytes: Buffer): string[] => {
    if (bytes[0] === DER_SEQUENCE) {
      return [`-----BEGIN X509 CRL-----\n${bytes.toString('base64')}\n-----END X509 CRL-----\n`];
    }
    const lists = pemBlocks(bytes).filter(({ label }) => label === 'X509 CRL');
    if (lists.length === 0) throw new Refusal('it has no CRL.');
    return lists.map(({ text }) => text);
  };
  return (await Promise.all(revocations.map((file) => reading('revocation list', file, read)))).flat();
}

export function identityOf(key: KeyObject, certificates: readonly X509Certificate[]): Identity {
  // A store may still hold the certificates that a renewal has replaced.
  const newestFirst = certificates.toSorted((a, b) => Date.parse(b.validTo) - Date.parse(a.validTo));
  const own = newestFirst.find((certificate) => certificate.checkPrivateKey(key));
  if (!own) throw new Refusal('it has no certificate that belongs to the private key.');
  const chain = [own];
  for (let last = own; !last.verify(last.publicKey);) {
    const issuer = newestFirst.find(
      (other) => !chain.includes(other) && last.checkIssued(other) && last.verify(other.publicKey),
    );
    if (!issuer) break;
    chain.push((last = issuer));
  }
  return { key: key.export({ type: 'pkcs8', format: 'pem' }).toString(), cert: chain.join(''), chain };
}

/** Why a chain is not valid at that time, as a sentence. */
export function lapseOf(chain: readonly X509Certificate[], now: number): string | undefined {
  for (const { subject, validFrom, validTo } of chain) {
    const name = `The certificate ${JSON.stringify(subject?.replaceAll('\n', ', ') ?? '')}`;
    const [from, to] = [new Date(validFrom), new Date(validTo)];
    if (now > to.getTime()) return `${name} expired at ${to.toISOString()}.`;
    if (now < from.getTime()) return `${name} is not valid before ${from.toISOString()}.`;
  }
  return undefined;
}

function choose(keys: readonly StoredKey[], alias: string | undefined): StoredKey {
  const aliases = keys.flatMap((key) => key.alias ?? []);
  // Java ignores an alias's case, and PEM has none.
  const wanted = aliases.length > 0 ? alias?.toLowerCase() : undefined;
  const [found, other] = keys.filter((key) => wanted === undefined || key.alias?.toLowerCase() === wanted);
  if (found && !other) return found;
  if (keys.length === 0) throw new Refusal('it has no private key.');
  if (aliases.length === 0) throw new Refusal('it has several private keys. Keep one.');
  const problem = found ? 'it has several keys' : `it has no key with the alias ${alias}`;
  throw new Refusal(`${problem}. Choose an alias from: ${aliases.join(', ')}.`);
}

async function contentsOf(bytes: Buffer, password: string | undefined): Promise<Contents> {
  const magic = bytes.toString('hex', 0, 4);
  if (magic === 'feedfeed') return readJks(bytes, password);
  if (magic === 'cececece') {
    throw new Refusal('it is JCEKS. Convert it: keytool -importkeystore -deststoretype PKCS12');
  }
  if (!/^308[0-4]/.test(magic)) return readPem(bytes);
  const lone = loneCertificate(bytes);
  if (lone) return { keys: [], certificates: [lone] };
  const unpacked = await order({ type: 'pkcs12', store: bytes.toString('base64'), password: password ?? '' });
  return {
    keys: unpacked.keys.map(({ alias, key }) => ({ alias, open: () => createPrivateKey(key) })),
    certificates: unpacked.certificates.map((der) => new X509Certificate(Buffer.from(der, 'base64'))),
  };
}

/** As `keytool -exportcert` writes it. */
function loneCertificate(der: Buffer): X509Certificate | undefined {
  try {
    return new X509Certificate(der);
  } catch {
    return undefined;
  }
}

async function bytesOf(file: string): Promise<Buffer> {
  const found = await stat(file);
  if (!found.isFile()) throw new Refusal('it is not a file.');
  if (found.size === 0) throw new Refusal('it is empty.');
  if (found.size > LARGEST_STORE) throw new Refusal('it has more than 16 MiB.');
  return readFile(file);
}

function reading<T>(kind: string, file: string, read: (bytes: Buffer) => T | Promise<T>): Promise<T> {
  return blaming(kind, file, async () => read(await bytesOf(file)));
}

async function blaming<T>(kind: string, file: string, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw new Refusal(`The ${kind} ${file} cannot be used: ${reasonOf(error)}`);
  }
}

function reasonOf(error: unknown): string {
  if (error instanceof Refusal) return error.message;
  if (codeOf(error) === 'ENOENT') return 'there is no such file.';
  if (codeOf(error) === 'EACCES') return 'this user may not read it.';
  return `it is damaged (${messageOf(error)}).`;
}
