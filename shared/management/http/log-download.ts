import { addressValue, parseOperation } from '../../engine/request.ts';
import { field, isList, type ValueObject } from '../../values/value.ts';
import { HttpRefusal, replyWith, type Exchange, type Reply } from './exchange.ts';

export const STREAM_PARAMETER = 'useStreamAsResponse';

export function wantsStream({ url, request }: Exchange): boolean {
  return url.searchParams.has(STREAM_PARAMETER) || 'org.wildfly.usestreamasresponse' in request.headers;
}

/** Answers a read of a log file's `stream` with the file's text. Nothing else has a stream. */
export async function logDownload({ management, caller }: Exchange, request: ValueObject): Promise<Reply> {
  const { name, address, parameters } = parseOperation(request);
  const [type, file] = address.at(-1) ?? [];
  const isOneFile = type === 'log-file' && file && address.every((step) => step[1] !== '*');
  if (name !== 'read-attribute' || parameters.name !== 'stream' || !isOneFile) {
    throw new HttpRefusal(400, `${STREAM_PARAMETER} serves only the attribute 'stream' of one log-file.`);
  }
  const read = { operation: 'read-log-file', address: addressValue(address), lines: -1 };
  const response = await management.execute(read, caller);
  const lines = field(response, 'result');
  if (!isList(lines)) return replyWith(response, false);
  return { status: 200, text: lines.map((line) => `${line as string}\n`).join('') };
}
