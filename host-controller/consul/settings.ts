import { resolve } from 'node:path';
import { Refusal } from '../../shared/errors.ts';

const PREFIX = 'reeve.consul.';
const NAMES = ['address', 'token-file', 'service', 'tags'];
const USUAL_PORT = 8500;

export const PLACEHOLDER = /\{([^{}]*)\}/g;
const FACTS = ['host', 'group', 'server', 'deployment', 'version'];

export interface ConsulSettings {
  /** The agent's origin, such as `http://127.0.0.1:8500`. */
  readonly agent: string;
  /** The token is in a file, since every user of the machine can read a command line. */
  readonly tokenFile?: string;
  /** These have placeholders. */
  readonly service: string;
  readonly tags: readonly string[];
}

/** From the controller's properties. Undefined where they name no agent: there is no default one. */
export function consulSettings(properties: ReadonlyMap<string, string>): ConsulSettings | undefined {
  const given = [...properties.keys()].filter((name) => name.startsWith(PREFIX));
  if (given.length === 0) return undefined;
  const stranger = given.find((name) => !NAMES.includes(name.slice(PREFIX.length)));
  if (stranger) {
    throw new Refusal(`${stranger} is no setting. After ${PREFIX} comes one of: ${NAMES.join(', ')}.`);
  }
  const [address, tokenFile, service, tags] = NAMES.map((name) => properties.get(PREFIX + name)?.trim());
  if (address === undefined) {
    throw new Refusal(
      `${given.join(', ')} can have no effect without ${PREFIX}address, which names the agent.`,
    );
  }
  if (address === '') return undefined;
  return {
    agent: originOf(address),
    ...(tokenFile && { tokenFile: resolve(tokenFile) }),
    service: template('service', service || '{deployment}'),
    tags: (tags ?? '{group}').split(',').map((tag) => template('tags', tag.trim())),
  };
}

function originOf(address: string): string {
  const hasScheme = address.includes('://');
  const text = hasScheme ? address : `http://${address}${/:\d+\/?$/.test(address) ? '' : `:${USUAL_PORT}`}`;
  const url = URL.canParse(text) ? new URL(text) : undefined;
  // The URL parser would take a bare port for an IPv4 address.
  const isNumber = /^\d+$/.test(address);
  if (url && !isNumber && /^https?:$/.test(url.protocol) && url.href === `${url.origin}/`) return url.origin;
  const shown = address.replace(/[^/]*@/, '…@');
  throw new Refusal(
    `${PREFIX}address must be HOST:PORT, http://HOST:PORT or https://HOST:PORT, not '${shown}'.`,
  );
}

function template(name: string, text: string): string {
  const rest = text.replace(PLACEHOLDER, (whole, fact: string) => (FACTS.includes(fact) ? '' : whole));
  if (!/[{}]/.test(rest)) return text;
  const known = FACTS.map((fact) => `{${fact}}`).join(', ');
  throw new Refusal(`${PREFIX}${name} has '${text}', but its only placeholders are ${known}.`);
}
