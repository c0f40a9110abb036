import { Refusal } from '../errors.ts';
import { endpointText, plainAddress } from '../security/endpoint.ts';

/** The host acts on this system property, and no server gets it: so a change to it restarts nothing. */
export const FORWARD_PROPERTY = 'reeve.output.forward';

const PROTOCOLS = ['logstash', 'fluentd'] as const;
const FORM = /^(\w+):\/\/([\w.-]{1,253}|\[[\da-f:.]{2,45}\]):(\d{1,5})\/?$/i;

/** Where servers' output is sent. */
export interface Collector {
  readonly protocol: (typeof PROTOCOLS)[number];
  readonly address: string;
  readonly port: number;
}

/** Undefined where the text turns forwarding off. */
export function parseCollector(text: string): Collector | undefined {
  if (/^(off)?$/i.test(text.trim())) return undefined;
  const [, scheme = '', address = '', digits] = FORM.exec(text.trim()) ?? [];
  const protocol = PROTOCOLS.find((known) => known === scheme.toLowerCase());
  const port = Number(digits);
  if (protocol && port >= 1 && port <= 65_535) return { protocol, address: plainAddress(address), port };
  throw new Refusal(
    `${FORWARD_PROPERTY} must be logstash://HOST:PORT, fluentd://HOST:PORT or off, not ${JSON.stringify(text)}.`,
  );
}

export function collectorText({ protocol, address, port }: Collector): string {
  return `${protocol}://${endpointText(address, port)}`;
}

export function collectorFault(text: string): string | undefined {
  try {
    return void parseCollector(text);
  } catch (error) {
    if (error instanceof Refusal) return error.message;
    throw error;
  }
}
