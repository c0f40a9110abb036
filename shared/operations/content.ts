import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import type { ActiveScope } from '../activities.ts';
import { textOf } from '../engine/attributes.ts';
import { messageOf } from '../errors.ts';
import { checkContentSize, contentLimitOf, within } from '../limits/content-size.ts';
import type { ValueDefinition } from '../model/definition.ts';
import { OperationError } from '../model/operation.ts';
import type { Scope } from '../model/scope.ts';
import { field, isList, type Value, type ValueObject } from '../values/value.ts';

const STORED_SOURCES = ['hash', 'bytes', 'url'];
const SOURCES = [...STORED_SOURCES, 'path'];

/** A download holds no lock, but its caller waits. */
const DOWNLOAD_MINUTES = 10;

/** The `content` parameter of the operations that take a deployment in. */
export const CONTENT: ValueDefinition = {
  type: 'LIST',
  description: 'Where the content comes from: a list of one item.',
  required: true,
  min: 1,
  max: 1,
  items: {
    type: 'OBJECT',
    description: 'One source of content.',
    check: sourceFault,
    fields: {
      ...storedSources(SOURCES),
      path: source(SOURCES, 'path', 'STRING', 'The path of unmanaged content, which every host must have.'),
      'relative-to': { type: 'STRING', description: "The named path that 'path' lies below." },
      archive: { type: 'BOOLEAN', description: "Whether 'path' is a file rather than a folder." },
    },
  },
};

/** The `content` parameter for one file, which is always managed. */
export const FILE_CONTENT: ValueDefinition = {
  type: 'OBJECT',
  description: 'Where the bytes of the file come from.',
  required: true,
  fields: storedSources(STORED_SOURCES),
};

/** Moves content given as bytes or by URL into the repository, and puts its hash in their place. */
export async function storeContent(parameters: ValueObject, scope: Scope): Promise<ValueObject> {
  const item = itemOf(parameters);
  if (field(item, 'path') !== null) return parameters;
  return { ...parameters, content: [{ hash: await storeSource(item, scope) }] };
}

/** The hash of what `source` gives as `hash`, `bytes` or `url`, once the repository has it. */
export async function storeSource(source: Value, scope: Scope): Promise<Uint8Array> {
  const [hash, bytes] = [field(source, 'hash'), field(source, 'bytes')];
  if (hash instanceof Uint8Array) return hash;
  if (bytes instanceof Uint8Array) checkContentSize(bytes.length, contentLimitOf(scope.machine.properties));
  const hex = await (bytes instanceof Uint8Array
    ? scope.content.add([bytes])
    : storeFrom(textOf(source, 'url') ?? '', scope));
  return new Uint8Array(Buffer.from(hex, 'hex'));
}

/** The `content` attribute for parameters that have been through `storeContent`. */
export async function contentAttribute(parameters: ValueObject, scope: Scope): Promise<Value> {
  const item = itemOf(parameters);
  const hash = field(item, 'hash');
  return [hash instanceof Uint8Array ? { hash: await requireStored(hash, scope) } : item];
}

export async function requireStored(hash: Uint8Array, { content }: Scope): Promise<Uint8Array> {
  const hex = Buffer.from(hash).toString('hex');
  if (await content.has(hex)) return hash;
  throw new OperationError(`The repository has no content with the hash ${hex}. Upload it first.`);
}

/** The file in which the repository holds the content of a hash. */
export async function storedPath(hash: Value, scope: Scope): Promise<string> {
  const { content } = scope;
  if (!(hash instanceof Uint8Array)) {
    throw new OperationError('Unmanaged content cannot be read here: it lies on the hosts.');
  }
  return content.path(Buffer.from(await requireStored(hash, scope)).toString('hex'));
}

async function storeFrom(text: string, { content, activity, machine }: ActiveScope): Promise<string> {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !['file:', 'http:', 'https:'].includes(url.protocol)) {
    throw new OperationError("'url' must be a whole file:, http: or https: URL.");
  }
  // Credentials and the query may be secret.
  const shown = `${url.protocol}//${url.host}${url.pathname}`;
  try {
    const limit = contentLimitOf(machine.properties);
    const opening = url.protocol === 'file:' ? openFile(url, limit) : download(url, limit, activity?.over);
    const storing = opening.then((bytes) => content.add(within(bytes, limit)));
    return await (activity?.wait(`the content of ${shown}`, storing) ?? storing);
  } catch (error) {
    const cause = error instanceof TypeError ? (error.cause ?? error) : error;
    throw new OperationError(
      `The master could not store the content of ${shown}: ${messageOf(cause).replace(/\.$/, '')}.`,
    );
  }
}

async function openFile(url: URL, limit: number): Promise<AsyncIterable<Uint8Array>> {
  const facts = await stat(url);
  // A device or a pipe might never end.
  if (!facts.isFile()) throw new Error('it is not a plain file');
  checkContentSize(facts.size, limit);
  return (async function* () {
    yield* createReadStream(url);
  })();
}

async function download(
  url: URL,
  limit: number,
  over?: AbortSignal,
): Promise<AsyncIterable<Uint8Array> | Uint8Array[]> {
  // fetch refuses credentials in a URL, with a message that shows them.
  const account = Buffer.from(decodeURIComponent(`${url.username}:${url.password}`)).toString('base64');
  const abandonment = new AbortController();
  const tooLong = new Error(`it took more than ${DOWNLOAD_MINUTES} minutes`);
  const timer = setTimeout(() => abandonment.abort(tooLong), DOWNLOAD_MINUTES * 60_000).unref();
  over?.addEventListener('abort', () => (clearTimeout(timer), abandonment.abort()));
  const response = await fetch(url.origin + url.pathname + url.search, {
    headers: url.username ? { authorization: `Basic ${account}` } : {},
    signal: abandonment.signal,
  });
  const size = Number(response.headers.get('content-length'));
  if (response.ok && !(size > limit)) return response.body ?? [];
  await response.body?.cancel();
  if (response.ok) checkContentSize(size, limit);
  throw new Error(`the server answered ${response.status}`);
}

function sourceFault(item: Value): string | undefined {
  const [archive, relativeTo] = [field(item, 'archive'), field(item, 'relative-to')];
  if (field(item, 'path') !== null) {
    return archive === null ? "'path' needs 'archive': true for a file, false for a folder" : undefined;
  }
  if (relativeTo !== null) return "'relative-to' goes only with 'path'";
  return archive === false ? "managed content is always an archive; give a folder by its 'path'" : undefined;
}

function storedSources(all: readonly string[]): Record<string, ValueDefinition> {
  return {
    hash: { ...source(all, 'hash', 'BYTES', 'The SHA-1 of content that was uploaded.'), min: 20, max: 20 },
    bytes: source(all, 'bytes', 'BYTES', 'The content itself.'),
    url: source(all, 'url', 'STRING', 'A file:, http: or https: URL that the master reads.'),
  };
}

function source(
  all: readonly string[],
  name: string,
  type: ValueDefinition['type'],
  description: string,
): ValueDefinition {
  const alternatives = all.filter((other) => other !== name);
  return { type, description, required: true, alternatives, sensitive: name === 'url' };
}

export function itemOf({ content }: ValueObject): Value {
  return (isList(content) ? content[0] : null) ?? null;
}
