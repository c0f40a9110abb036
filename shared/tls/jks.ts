// Java's older store. Its key protection is the JDK's own, so OpenSSL cannot undo it.
import { createHash, createPrivateKey, type KeyObject, X509Certificate } from 'node:crypto';
import { Refusal } from '../errors.ts';
import { type Contents, type StoredKey, WRONG_KEY_PASSWORD, WRONG_PASSWORD } from './contents.ts';

const DIGEST = 20;
const [KEY_ENTRY, TRUSTED_ENTRY] = [1, 2];
/** The format mixes these words into its checksum. */
const CHECKSUM_SALT = Buffer.from('Mighty Aphrodite');

/** As in Java, certificates can be read with no password, and the checksum is then not looked at. */
export function readJks(bytes: Buffer, password: string | undefined): Contents {
  const body = bytes.subarray(0, -DIGEST);
  if (password && !sha1(utf16(password), CHECKSUM_SALT, body).equals(bytes.subarray(-DIGEST))) {
    throw new Refusal(WRONG_PASSWORD);
  }
  const cursor = new Cursor(body);
  const keys: StoredKey[] = [];
  const certificates: X509Certificate[] = [];
  cursor.take(4);
  const namesCertificateTypes = cursor.number(4) > 1;
  for (let entries = cursor.number(4); entries > 0; entries--) {
    const [kind, alias] = [cursor.number(4), cursor.sized(2).toString()];
    if (kind !== KEY_ENTRY && kind !== TRUSTED_ENTRY)
      throw new Refusal('it has an entry of an unknown kind.');
    cursor.take(8);
    if (kind === KEY_ENTRY) {
      const sealed = cursor.sized(4);
      keys.push({ alias, open: (keyPassword) => openKey(sealed, keyPassword ?? '') });
    }
    for (let left = kind === KEY_ENTRY ? cursor.number(4) : 1; left > 0; left--) {
      if (namesCertificateTypes) cursor.sized(2);
      certificates.push(new X509Certificate(cursor.sized(4)));
    }
  }
  return { keys, certificates };
}

/** An EncryptedPrivateKeyInfo, whose data is a salt, the key under a stream of digests, and a check. */
function openKey(sealed: Buffer, password: string): KeyObject {
  const info = new Cursor(new Cursor(sealed).derValue());
  info.derValue();
  const data = info.derValue();
  const [secret, hidden] = [utf16(password), data.subarray(DIGEST, -DIGEST)];
  let stream = data.subarray(0, DIGEST);
  const key = Buffer.from(hidden);
  for (const [index, byte] of hidden.entries()) {
    if (index % DIGEST === 0) stream = sha1(secret, stream);
    key[index] = byte ^ stream.readUInt8(index % DIGEST);
  }
  if (!sha1(secret, key).equals(data.subarray(-DIGEST))) throw new Refusal(WRONG_KEY_PASSWORD);
  return createPrivateKey({ key, format: 'der', type: 'pkcs8' });
}

function utf16(text: string): Buffer {
  return Buffer.from(text, 'utf16le').swap16();
}

function sha1(...parts: readonly Buffer[]): Buffer {
  return createHash('sha1').update(Buffer.concat(parts)).digest();
}

class Cursor {
  private offset = 0;

  constructor(private readonly bytes: Buffer) {}

  take(length: number): Buffer {
    if (this.offset + length > this.bytes.length) throw new Refusal('it is cut short.');
    return this.bytes.subarray(this.offset, (this.offset += length));
  }

  number(width: number): number {
    return this.take(width).readUIntBE(0, width);
  }

  sized(width: number): Buffer {
    return this.take(this.number(width));
  }

  derValue(): Buffer {
    this.take(1);
    const length = this.number(1);
    return length < 0x80 ? this.take(length) : this.sized(length - 0x80);
  }
}
