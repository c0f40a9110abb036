import { isIPv6 } from 'node:net';
import { Refusal } from '../../shared/errors.ts';

export interface Controller {
  /** As the operator wrote it. */
  readonly host: string;
  readonly port: number;
  /** The scheme asks for TLS, which is otherwise left out on loopback. */
  readonly alwaysTls?: true;
}

export const DEFAULT_CONTROLLER: Controller = { host: 'localhost', port: 9990 };

// Every management port speaks gRPC, so a scheme picks only the default port, and TLS on loopback.
const PORT_BY_SCHEME = new Map([
  ['remote+http', 9990],
  ['http-remoting', 9990],
  ['http', 9990],
  ['remote', 9999],
  ['remoting', 9999],
  ['remote+https', 9993],
  ['https-remoting', 9993],
  ['https', 9993],
  ['remote+tls', 9999],
]);

/** Reads `[SCHEME://][HOST][:PORT]`. */
export function parseController(text: string): Controller {
  if (isIPv6(text)) return { ...DEFAULT_CONTROLLER, host: `[${text}]` };
  const parts = /^(?:([^:/]+):\/\/)?(\[[^\]]+\]|[\w.-]*)(?::(\d+))?\/?$/.exec(text);
  const [, scheme = 'remote+http', host = '', port] = parts ?? [];
  if (!parts || (host.startsWith('[') && !isIPv6(host.slice(1, -1)))) {
    throw new Refusal(`'${text}' is not a controller's address. Write HOST, HOST:PORT or [IPV6]:PORT.`);
  }
  const usualPort = defaultPort(scheme.toLowerCase());
  const number = Number(port ?? usualPort);
  if (number < 1 || number > 65535) throw new Refusal(`The port in '${text}' must be from 1 to 65535.`);
  return {
    host: host || DEFAULT_CONTROLLER.host,
    port: number,
    ...(/https|tls/i.test(scheme) && { alwaysTls: true }),
  };
}

/** Controllers listen on 127.0.0.1 by default, while `localhost` may resolve to `::1` alone. */
export function addressOf({ host }: Controller): string {
  return host.toLowerCase() === 'localhost' ? '127.0.0.1' : host.replace(/^\[|\]$/g, '');
}

function defaultPort(scheme: string): number {
  const port = PORT_BY_SCHEME.get(scheme);
  if (port !== undefined) return port;
  throw new Refusal(`${scheme}:// is not known. Use one of: ${[...PORT_BY_SCHEME.keys()].join(', ')}.`);
}
