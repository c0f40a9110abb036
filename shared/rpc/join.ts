import { isUtf8 } from 'node:buffer';
import { Refusal } from '../errors.ts';
import { endpointText, plainAddress } from '../security/endpoint.ts';
import { parsePins } from './pins.ts';

/** All that a new slave needs, as `REEVE_JOIN` holds it. */
export interface Join {
  readonly user: string;
  readonly password: string;
  readonly address: string;
  readonly port: number;
  readonly pins: readonly string[];
}

const FORM =
  /^reeve:\/\/([^:@/]+):([\w-]+)@(\[[\da-f:.]+\]|[\w.-]+):(\d{1,5})\/?\?(pin=[^&]+(?:&pin=[^&]+)*)$/i;

/** It has no quote, so a shell takes it between single ones. */
export function joinText({ user, password, address, port, pins }: Join): string {
  const name = encodeURIComponent(user).replaceAll("'", '%27');
  const secret = Buffer.from(password).toString('base64url');
  return `reeve://${name}:${secret}@${endpointText(address, port)}?${pins.map((pin) => `pin=${pin}`).join('&')}`;
}

/** A fault never repeats the text, which holds a password. */
export function parseJoin(text: string): Join {
  const [, name, secret = '', host = '', digits, query = ''] = FORM.exec(text.trim()) ?? [];
  if (name === undefined) throw fault('does not have the form reeve://NAME:SECRET@HOST:PORT?pin=sha256:…');
  const [password, port] = [Buffer.from(secret, 'base64url'), Number(digits)];
  if (password.length === 0 || !isUtf8(password)) throw fault('has a secret that is not in Base64');
  if (port < 1 || port > 65535) throw fault('has a port that is not from 1 to 65535');
  const pins = query.split('&').flatMap((pin) => parsePins(pin.slice('pin='.length), 'REEVE_JOIN'));
  return { user: decoded(name), password: password.toString(), address: plainAddress(host), port, pins };
}

function decoded(name: string): string {
  try {
    return decodeURIComponent(name);
  } catch {
    throw fault('has a name with a stray %');
  }
}

function fault(problem: string): Refusal {
  return new Refusal(`REEVE_JOIN ${problem}. Copy the whole line that bin/add-user.sh prints on the master.`);
}
