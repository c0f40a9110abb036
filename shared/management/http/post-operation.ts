import { messageOf, Refusal } from '../../errors.ts';
import { decodeText } from '../../files/text.ts';
import { CutOff } from '../../rpc/chunks.ts';
import { fromJson } from '../../values/json.ts';
import { isObject, type Value, type ValueObject } from '../../values/value.ts';
import { HttpRefusal, PRETTY, replyWith, requireMediaType, type Exchange, type Reply } from './exchange.ts';
import { logDownload, wantsStream } from './log-download.ts';

const LIMIT_MIB = 16;
export const OPERATION_LIMIT = LIMIT_MIB * 1024 * 1024;

/** `POST /management`: one operation, as JSON. */
export async function postOperation(exchange: Exchange): Promise<Reply> {
  requireMediaType(
    exchange.request,
    'application/json',
    "With curl, add -H 'Content-Type: application/json'.",
  );
  return runPosted(exchange, parseBody(await readBody(exchange)));
}

export async function runPosted(exchange: Exchange, posted: ValueObject): Promise<Reply> {
  const { url, caller, management } = exchange;
  const { [PRETTY]: pretty, ...operation } = posted;
  if (wantsStream(exchange)) return logDownload(exchange, operation);
  return replyWith(await management.execute(operation, caller), pretty ?? url.searchParams.get(PRETTY));
}

async function readBody({ request, inviteBody }: Exchange): Promise<Buffer> {
  checkSize(Number(request.headers['content-length'] ?? 0));
  inviteBody();
  return gather(request.iterator({ destroyOnReturn: false }));
}

/** The bytes of an operation, within the limit. */
export async function gather(source: AsyncIterable<Uint8Array>): Promise<Buffer> {
  const pieces: Uint8Array[] = [];
  let size = 0;
  try {
    for await (const piece of source) {
      checkSize((size += piece.length));
      pieces.push(piece);
    }
  } catch (error) {
    throw error instanceof Refusal ? error : new CutOff();
  }
  return Buffer.concat(pieces);
}

function checkSize(size: number): void {
  if (size <= OPERATION_LIMIT) return;
  throw new HttpRefusal(
    413,
    `An operation may have ${LIMIT_MIB} MiB. Send content to /management/add-content.`,
  );
}

export function parseBody(bytes: Buffer): ValueObject {
  let body: Value;
  try {
    body = fromJson(decodeText(bytes).text);
  } catch (error) {
    throw new Refusal(`The request's body cannot be read. ${messageOf(error)}`);
  }
  if (isObject(body)) return body;
  throw new Refusal('The body must be one JSON object, such as {"operation":"read-resource"}.');
}
