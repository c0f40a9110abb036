import { messageOf, Refusal } from '../../errors.ts';
import { decodeText } from '../../files/text.ts';
import { CutOff } from '../../rpc/chunks.ts';
import { fromJson } from '../../values/json.ts';
import { field, isObject, type Value, type ValueObject } from '../../values/value.ts';
import { HttpRefusal, requireMediaType, type Exchange, type Reply } from './exchange.ts';

const LIMIT_MIB = 16;
const PRETTY = 'json.pretty';

/** `POST /management`: one operation, as JSON. */
export async function postOperation(exchange: Exchange): Promise<Reply> {
  const { request, url, caller, management } = exchange;
  requireMediaType(request, 'application/json', "With curl, add -H 'Content-Type: application/json'.");
  const { [PRETTY]: pretty, ...operation } = parseBody(await readBody(exchange));
  const response = await management.execute(operation, caller);
  return {
    status: field(response, 'outcome') === 'success' ? 200 : 500,
    body: response,
    pretty: isOn(pretty ?? url.searchParams.get(PRETTY)),
  };
}

async function readBody({ request, inviteBody }: Exchange): Promise<Buffer> {
  checkSize(Number(request.headers['content-length'] ?? 0));
  inviteBody();
  const pieces: Buffer[] = [];
  let size = 0;
  try {
    for await (const piece of request.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
      checkSize((size += piece.length));
      pieces.push(piece);
    }
  } catch (error) {
    throw error instanceof HttpRefusal ? error : new CutOff();
  }
  return Buffer.concat(pieces);
}

function checkSize(size: number): void {
  if (size <= LIMIT_MIB * 1024 * 1024) return;
  throw new HttpRefusal(
    413,
    `An operation may have ${LIMIT_MIB} MiB. Send content to /management/add-content.`,
  );
}

function parseBody(bytes: Buffer): ValueObject {
  let body: Value;
  try {
    body = fromJson(decodeText(bytes).text);
  } catch (error) {
    throw new Refusal(`The request's body cannot be read. ${messageOf(error)}`);
  }
  if (isObject(body)) return body;
  throw new Refusal('The body must be one JSON object, such as {"operation":"read-resource"}.');
}

function isOn(flag: Value): boolean {
  return flag === true || flag === 1 || flag === 'true' || flag === '1';
}
