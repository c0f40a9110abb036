import { createReadStream } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { DOMAIN } from '../../../shared/definitions/domain.ts';
import { HOST } from '../../../shared/definitions/host.ts';
import { codeOf, messageOf, Refusal } from '../../../shared/errors.ts';
import { type Configuration, readConfiguration, rootOf } from '../../../shared/xml/configuration.ts';
import { MAX_XML_SIZE } from '../../../shared/xml/document.ts';

export interface CheckedFile {
  readonly path: string;
  readonly kind: 'domain' | 'host';
  readonly configuration: Configuration;
}

const READ_FAILURES = new Map([
  ['ENOENT', 'there is no such file'],
  ['EISDIR', 'it is a folder. Name the XML files in it'],
  ['EACCES', 'this user may not read it'],
]);

/** Where the kind is not given, the root element tells it. */
export async function readChecked(path: string, expected?: CheckedFile['kind']): Promise<CheckedFile> {
  // One byte past the limit is enough to refuse the file.
  const bytes = await buffer(createReadStream(path, { end: MAX_XML_SIZE })).catch((error: unknown) => {
    throw new Refusal(
      `${path} cannot be read: ${READ_FAILURES.get(codeOf(error) ?? '') ?? messageOf(error)}.`,
    );
  });
  const kind = expected ?? kindOf(bytes, path);
  return { path, kind, configuration: readConfiguration(bytes, path, kind === 'host' ? HOST : DOMAIN) };
}

function kindOf(bytes: Uint8Array, path: string): CheckedFile['kind'] {
  const { name, line } = rootOf(bytes, path);
  if (name === 'domain' || name === 'host') return name;
  throw new Refusal(
    `${path}:${line}: the root element must be <domain> or <host>, not <${name}>. Is this the right file?`,
  );
}
