import { createCipheriv, createDecipheriv, createHash, randomBytes } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { codeOf, messageOf } from '../errors.ts';
import { OperationError } from '../model/operation.ts';
import { writeAtomically } from '../storage/atomic-file.ts';
import { type Keys, SEALED_PREFIX } from './sealed.ts';

export const KEY_FILE = 'secret.keys';
export const KEY_FILE_PROPERTY = 'reeve.secret-keys';

const HEADING = '# Reeve keys for encrypted expressions, format 1. The last one encrypts.';
const CIPHER = 'aes-256-gcm';
const [KEY_BYTES, NONCE_BYTES, TAG_BYTES] = [32, 12, 16];
const PARTS = /^\$\{SEALED::([\da-f]{8}):([\w-]+)\}$/;

export function keyFileOf(properties: ReadonlyMap<string, string>): string {
  return resolve(
    properties.get('jboss.domain.config.dir') ?? '',
    properties.get(KEY_FILE_PROPERTY) || KEY_FILE,
  );
}

/** The keys of encrypted expressions, one to a line. The file is read at each use, so a new copy counts at once. */
export class KeyFile implements Keys {
  constructor(readonly path: string) {}

  get isEmpty(): boolean {
    return this.#read().size === 0;
  }

  /** Resolves to the new key's name. The older ones still open what they have encrypted. */
  async addKey(): Promise<string> {
    const key = randomBytes(KEY_BYTES);
    const lines = [...this.#read().values(), key].map((each) => `${nameOf(each)} ${each.toString('base64')}`);
    await writeAtomically(this.path, `${[HEADING, ...lines].join('\n')}\n`, 0o600);
    return nameOf(key);
  }

  seal(text: string): string {
    const [name, key] = [...this.#read()].at(-1) ?? [];
    if (!key) throw new OperationError(`${this.path} has no key. Make one with: bin/encrypt.sh --new-key`);
    const nonce = randomBytes(NONCE_BYTES);
    const cipher = createCipheriv(CIPHER, key, nonce, { authTagLength: TAG_BYTES });
    const data = Buffer.concat([nonce, cipher.update(text, 'utf8'), cipher.final(), cipher.getAuthTag()]);
    return `\${${SEALED_PREFIX}${name}:${data.toString('base64url')}}`;
  }

  open(expression: string): string {
    const [, name, encoded = ''] = PARTS.exec(expression) ?? [];
    const data = Buffer.from(encoded, 'base64url');
    if (name === undefined || data.length < NONCE_BYTES + TAG_BYTES) throw damaged(expression);
    const key = this.#read().get(name);
    if (!key) {
      throw new OperationError(
        `An encrypted expression needs the key ${name}, which this host does not have. Copy ${KEY_FILE} from ` +
          `the configuration folder where it was encrypted to ${this.path}, with mode 600.`,
      );
    }
    try {
      const decipher = createDecipheriv(CIPHER, key, data.subarray(0, NONCE_BYTES), {
        authTagLength: TAG_BYTES,
      });
      decipher.setAuthTag(data.subarray(-TAG_BYTES));
      return Buffer.concat([
        decipher.update(data.subarray(NONCE_BYTES, -TAG_BYTES)),
        decipher.final(),
      ]).toString();
    } catch {
      throw damaged(expression);
    }
  }

  #read(): Map<string, Buffer> {
    const keys = new Map<string, Buffer>();
    for (const [index, line] of this.#text()
      .split(/\r\n?|\n/)
      .entries()) {
      const [name = '', encoded = ''] = line.trim().split(/\s+/);
      if (name === '' || name.startsWith('#')) continue;
      const key = Buffer.from(encoded, 'base64');
      if (key.length !== KEY_BYTES || nameOf(key) !== name)
        throw new OperationError(`${this.path}:${index + 1}: This is not a whole key. Copy the file again.`);
      keys.set(name, key);
    }
    return keys;
  }

  #text(): string {
    try {
      if (statSync(this.path).mode & 0o007)
        throw new Error(`every user may open it. Run: chmod 600 ${this.path}`);
      return decodeText(readFileSync(this.path));
    } catch (error) {
      if (codeOf(error) === 'ENOENT') return '';
      throw new OperationError(`${this.path} cannot be used: ${messageOf(error)}`);
    }
  }
}

/** All that counts is ASCII, so dropping all else reads UTF-16 and a byte order mark too. */
function decodeText(bytes: Buffer): string {
  return bytes.toString('latin1').replace(/[^\t\n\r -~]/g, '');
}

function nameOf(key: Buffer): string {
  return createHash('sha256').update(key).digest('hex').slice(0, 8);
}

function damaged(expression: string): OperationError {
  return new OperationError(
    `The encrypted expression ${expression.slice(0, 28)}… is cut short or altered. Make it again with bin/encrypt.sh.`,
  );
}
