import { Refusal } from '../../errors.ts';
import { toJson } from '../../values/json.ts';
import { isList, isObject, type Value, type ValueObject } from '../../values/value.ts';
import { DMR_ENCODED, HttpRefusal, NO_DMR, type Exchange, type Reply } from './exchange.ts';
import { partsOf } from './form.ts';
import { gather, OPERATION_LIMIT, parseBody, runPosted } from './post-operation.ts';

const ADVICE = `With curl, use -F 'operation={…}' -F file=@app.zip.`;
const INDEX = 'input-stream-index';

/** busboy reports a limit that is reached, so each is one more than is allowed. */
const LIMITS = { parts: 1001, fieldSize: OPERATION_LIMIT + 1 };

/** `POST /management-upload`: stores a form's files, and runs its operation with their hashes. */
export async function uploadOperation(exchange: Exchange): Promise<Reply> {
  const hashes: string[] = [];
  let operation: ValueObject | undefined;
  for await (const { name, isFile, type, bytes } of partsOf(exchange, LIMITS, ADVICE)) {
    if (name === 'operation') {
      if (type === DMR_ENCODED) throw new HttpRefusal(415, NO_DMR);
      if (operation) throw new Refusal('The form has two operations. Send them as the steps of a composite.');
      operation = parseBody(await gather(bytes));
    } else if (isFile) {
      hashes.push(await exchange.management.addContent(bytes, exchange.caller));
    }
  }
  if (!operation) throw new Refusal(`The form has no part named 'operation'. ${ADVICE}`);
  return runPosted(exchange, withHashes(operation, hashes));
}

/** An index may stand in an operation, in its content, or in either of a composite's steps. */
function withHashes(holder: ValueObject, hashes: readonly string[]): ValueObject {
  const within = (value: Value): Value => {
    if (isList(value)) return value.map(within);
    return isObject(value) ? withHashes(value, hashes) : value;
  };
  return Object.fromEntries(
    Object.entries(holder).map(([key, value]): [string, Value] => {
      if (key === INDEX && value !== null) return ['hash', hashAt(value, hashes)];
      return [key, key === 'content' || key === 'steps' ? within(value) : value];
    }),
  );
}

function hashAt(index: Value, hashes: readonly string[]): Uint8Array {
  const text = typeof index === 'string' ? index : toJson(index);
  const hash = /^\d+$/.test(text) ? hashes[Number(text)] : undefined;
  if (hash) return new Uint8Array(Buffer.from(hash, 'hex'));
  throw new Refusal(`The form has no file with ${INDEX} ${text}. It has ${hashes.length}, counted from 0.`);
}
