import type { IncomingMessage } from 'node:http';
import { finished, type Readable } from 'node:stream';
import type { Busboy } from 'busboy';
import { messageOf, Refusal } from '../../errors.ts';
import { CutOff } from '../../rpc/chunks.ts';
import { requireMediaType, type Exchange, type Reply } from './exchange.ts';

const ADVICE = 'With curl, use -F file=@app.zip.';

/** `POST /management/add-content`: stores the first file of a form, as it arrives. */
export async function addContent({ request, caller, management, inviteBody }: Exchange): Promise<Reply> {
  requireMediaType(request, 'multipart/form-data', ADVICE);
  const form = await openForm(request);
  inviteBody();
  try {
    const file = await firstFile(request, form);
    const hash = await management.addContent(bytesOf(file), caller);
    return { status: 200, body: { outcome: 'success', result: Buffer.from(hash, 'hex') } };
  } finally {
    request.unpipe(form);
    form.destroy();
  }
}

async function openForm({ headers }: IncomingMessage): Promise<Busboy> {
  const { default: busboy } = await import('busboy');
  try {
    return busboy({ headers, limits: { files: 1, fields: 0 } });
  } catch (error) {
    throw malformed(error);
  }
}

function firstFile(request: IncomingMessage, form: Busboy): Promise<Readable> {
  return new Promise((resolve, reject) => {
    // The file may fail before anyone reads it. Its reader is told all the same.
    form.on('file', (_name, file) => resolve(file.on('error', () => undefined)));
    form.on('error', (error) => reject(malformed(error)));
    form.on('close', () => reject(new Refusal(`The form has no file in it. ${ADVICE}`)));
    // A pipe does not pass on the failure of its source.
    finished(request, (error) => error && form.destroy(new CutOff()));
    request.pipe(form);
  });
}

async function* bytesOf(file: Readable): AsyncIterable<Uint8Array> {
  try {
    yield* file;
  } catch (error) {
    throw malformed(error);
  }
}

function malformed(error: unknown): Error {
  if (error instanceof CutOff) return error;
  return new Refusal(`The multipart form cannot be read: ${messageOf(error)}. ${ADVICE}`);
}
