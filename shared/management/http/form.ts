import { on } from 'node:events';
import type { IncomingHttpHeaders } from 'node:http';
import { finished, Readable } from 'node:stream';
import type { Busboy, FieldInfo, FileInfo, Limits } from 'busboy';
import { messageOf, Refusal } from '../../errors.ts';
import type { Announced } from '../../limits/content-size.ts';
import { CutOff } from '../../rpc/chunks.ts';
import { requireMediaType, type Exchange } from './exchange.ts';

/** What a form may hold beside its files: an operation, and the headers of its parts. */
const FORM_ROOM = 32 * 1024 * 1024;

export interface Part {
  readonly name: string;
  readonly isFile: boolean;
  readonly type: string;
  readonly bytes: AsyncIterable<Uint8Array>;
}

/** The parts of a `multipart/form-data` request, as they arrive. Read each to its end before the next. */
export async function* partsOf(exchange: Exchange, limits: Limits, advice: string): AsyncIterable<Part> {
  const { request, inviteBody } = exchange;
  const malformed = (error: unknown): Error =>
    error instanceof Refusal || error instanceof CutOff
      ? error
      : new Refusal(`The multipart form cannot be read: ${messageOf(error)}. ${advice}`);

  async function* bytesOf(source: Readable): AsyncIterable<Uint8Array> {
    try {
      yield* source;
    } catch (error) {
      throw malformed(error);
    }
  }

  requireMediaType(request, 'multipart/form-data', advice);
  let form: Busboy | undefined;
  try {
    const opened = (form = await openForm(request.headers, limits));
    const parts = on(opened, 'part', { close: ['close'] }) as AsyncIterable<[Omit<Part, 'bytes'>, Readable]>;
    inviteBody();
    // A pipe does not pass on the failure of its source.
    finished(request, (error) => error && opened.destroy(new CutOff()));
    request.pipe(opened);
    for await (const [part, source] of parts) yield { ...part, bytes: bytesOf(source) };
  } catch (error) {
    throw malformed(error);
  } finally {
    request.unpipe(form);
    form?.destroy();
  }
}

/** A form's files share one limit, so the length of the request tells at once of most that are too large. */
export function announced(bytes: AsyncIterable<Uint8Array>, { request }: Exchange): Announced {
  const leastSize = Number(request.headers['content-length'] ?? 0) - FORM_ROOM;
  return { leastSize, [Symbol.asyncIterator]: () => bytes[Symbol.asyncIterator]() };
}

/** A parser that announces files and fields alike as `part`. */
async function openForm(headers: IncomingHttpHeaders, limits: Limits): Promise<Busboy> {
  const { default: busboy } = await import('busboy');
  const form = busboy({ headers, limits });
  form.on('error', () => undefined);
  form.on('file', (name: string, file: Readable, { mimeType }: FileInfo) => {
    // The file may fail before anyone reads it. Its reader is told all the same.
    file.on('error', () => undefined);
    form.emit('part', { name, isFile: true, type: mimeType }, file);
  });
  form.on('field', (name: string, text: string | undefined, { mimeType }: FieldInfo) => {
    form.emit('part', { name, isFile: false, type: mimeType }, Readable.from([Buffer.from(text ?? '')]));
  });
  form.on('partsLimit', () => form.destroy(new Error(`it may have ${(limits.parts ?? 1) - 1} parts`)));
  return form;
}
