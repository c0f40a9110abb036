import { field, type Value, type ValueObject } from '../../values/value.ts';
import { HttpRefusal, PRETTY, replyWith, type Exchange, type Reply } from './exchange.ts';
import { logDownload, STREAM_PARAMETER, wantsStream } from './log-download.ts';

/** All that a GET can run. Any page can make a browser send one, so nothing here may change anything. */
const FORMS: ReadonlyMap<string, string> = new Map([
  ['resource', 'read-resource'],
  ['attribute', 'read-attribute'],
  ['resource-description', 'read-resource-description'],
  ['operation-description', 'read-operation-description'],
  ['operation-names', 'read-operation-names'],
  ['snapshots', 'list-snapshots'],
]);

const HEADER_PREFIX = 'operation-header-';
const NOT_PARAMETERS = new Set(['operation', 'address', 'operation-headers', PRETTY, STREAM_PARAMETER]);

/** `GET /management/TYPE/NAME/…?operation=FORM&…`: a read. Its answer is the bare result. */
export async function getOperation(exchange: Exchange): Promise<Reply> {
  const { url, caller, management } = exchange;
  const operation = operationOf(url);
  if (wantsStream(exchange)) return logDownload(exchange, operation);
  const response = await management.execute(operation, caller);
  const reply = replyWith(response, url.searchParams.get(PRETTY));
  return reply.status === 200 ? { ...reply, body: field(response, 'result') } : { ...reply, pretty: true };
}

function operationOf({ pathname, searchParams }: URL): ValueObject {
  // A key with no value is a flag, and the first of two values counts.
  const entries = [...searchParams.keys()].map((key) => [key, searchParams.get(key) || 'true'] as const);
  const headers = entries.filter(([key]) => key.startsWith(HEADER_PREFIX));
  const parameters = entries.filter(([key]) => !key.startsWith(HEADER_PREFIX) && !NOT_PARAMETERS.has(key));
  return {
    operation: operationName(searchParams.get('operation') ?? 'resource'),
    address: addressOf(pathname),
    ...Object.fromEntries(parameters),
    ...(headers.length > 0 && {
      'operation-headers': Object.fromEntries(
        headers.map(([key, value]) => [key.slice(HEADER_PREFIX.length), value]),
      ),
    }),
  };
}

function operationName(form: string): string {
  const name = FORMS.get(form.toLowerCase().replaceAll('_', '-'));
  if (name) return name;
  throw new HttpRefusal(
    500,
    `A GET has no operation '${form}'. Use one of ${[...FORMS.keys()].join(', ')}, or POST the operation to /management.`,
  );
}

/** As in WildFly, a last type with no name is left out, and `+` is a space. */
function addressOf(pathname: string): Value {
  const parts = pathname.split('/').filter(Boolean).slice(1).map(decode);
  return parts.slice(0, parts.length - (parts.length % 2));
}

function decode(part: string): string {
  try {
    return decodeURIComponent(part.replaceAll('+', ' '));
  } catch {
    throw new HttpRefusal(400, `'${part}' is not percent-encoded UTF-8. Write a % sign as %25.`);
  }
}
