import { Refusal } from '../../errors.ts';
import { toJson } from '../../values/json.ts';
import { field, isList, isObject, type Value, type ValueObject } from '../../values/value.ts';
import { DRY, mentionsDryRun } from '../dry-requests.ts';
import { DMR_ENCODED, HttpRefusal, NO_DMR, PRETTY, type Exchange, type Reply } from './exchange.ts';
import { announced, partsOf } from './form.ts';
import { PendingFiles } from './pending-files.ts';
import { gather, OPERATION_LIMIT, parseBody, runPosted } from './post-operation.ts';

const ADVICE = `With curl, use -F 'operation={…}' -F file=@app.zip.`;
const INDEX = 'input-stream-index';
const UNSENT = 'unsent-content';

/** busboy reports a limit that is reached, so each is one more than is allowed. */
const LIMITS = { parts: 1001, fieldSize: OPERATION_LIMIT + 1 };

/** `POST /management-upload`: stores a form's files, and runs its operation with their hashes. A dry run stores none. */
export async function uploadOperation(exchange: Exchange): Promise<Reply> {
  const files = new PendingFiles((bytes) =>
    exchange.management.addContent(announced(bytes, exchange), exchange.caller),
  );
  let operation: ValueObject;
  try {
    operation = withHashes(await readForm(exchange, files), files.hashes);
    if (mentionsDryRun(operation)) operation = withUnsent(operation, files.hashes);
    else await files.keep();
  } finally {
    await files.drop();
  }
  return runPosted(exchange, operation);
}

async function readForm(exchange: Exchange, files: PendingFiles): Promise<ValueObject> {
  let operation: ValueObject | undefined;
  for await (const { name, isFile, type, bytes } of partsOf(exchange, LIMITS, ADVICE)) {
    if (name === 'operation') {
      if (type === DMR_ENCODED) throw new HttpRefusal(415, NO_DMR);
      if (operation) throw new Refusal('The form has two operations. Send them as the steps of a composite.');
      operation = parseBody(await gather(bytes));
    } else if (isFile) {
      await files.add(bytes);
    }
  }
  if (!operation) throw new Refusal(`The form has no part named 'operation'. ${ADVICE}`);
  return operation;
}

/** The operation `dry-run`, which takes these files as uploaded. */
function withUnsent(request: ValueObject, hashes: readonly string[]): ValueObject {
  const { [PRETTY]: pretty = null, ...operation } = request;
  const dry = request.operation === DRY ? operation : { operation: DRY, operations: [operation] };
  const named = field(dry, UNSENT);
  const unsent = [...(isList(named) ? named : []), ...hashes.map((hash) => Buffer.from(hash, 'hex'))];
  return { ...dry, [UNSENT]: unsent, [PRETTY]: pretty };
}

/** An index may stand in an operation, in its content, or in either of a composite's steps or a dry run's requests. */
function withHashes(holder: ValueObject, hashes: readonly string[]): ValueObject {
  const within = (value: Value): Value => {
    if (isList(value)) return value.map(within);
    return isObject(value) ? withHashes(value, hashes) : value;
  };
  return Object.fromEntries(
    Object.entries(holder).map(([key, value]): [string, Value] => {
      if (key === INDEX && value !== null) return ['hash', hashAt(value, hashes)];
      return [key, ['content', 'steps', 'operations'].includes(key) ? within(value) : value];
    }),
  );
}

function hashAt(index: Value, hashes: readonly string[]): Uint8Array {
  const text = typeof index === 'string' ? index : toJson(index);
  const hash = /^\d+$/.test(text) ? hashes[Number(text)] : undefined;
  if (hash) return new Uint8Array(Buffer.from(hash, 'hex'));
  throw new Refusal(`The form has no file with ${INDEX} ${text}. It has ${hashes.length}, counted from 0.`);
}
