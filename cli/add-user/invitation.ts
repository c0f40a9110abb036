import { existsSync, readFileSync } from 'node:fs';
import { hostname, networkInterfaces } from 'node:os';
import { dirname, join } from 'node:path';
import { HOST } from '../../shared/definitions/host.ts';
import { Refusal } from '../../shared/errors.ts';
import { type Join, joinText } from '../../shared/rpc/join.ts';
import { plainAddress } from '../../shared/security/endpoint.ts';
import type { Listener } from '../../shared/spec/controller-settings.ts';
import { hostSettings } from '../../shared/spec/host-settings.ts';
import { readMachine } from '../../shared/spec/read-machine.ts';
import { pinOfFolder } from '../../shared/tls/folder-pin.ts';
import { readConfiguration } from '../../shared/xml/configuration.ts';
import type { Account } from './account.ts';

const USUAL_PORT = 9990;
const ENDPOINT = /^(\[[\da-f:.]+\]|[\w.-]+)(?::(\d{1,5}))?$/i;
/** Of no use to another machine. */
const INWARD = /^(127\.|0\.0\.0\.0$|::1?$|localhost$)/;

export interface Invitation extends Pick<Join, 'address' | 'port'> {
  /** The command that starts a slave. */
  readonly line: string;
  /** The master's `host.xml` says nothing of that address. */
  readonly isGuess: boolean;
  /** That file, and the groups file that its realm reads, if any. */
  readonly realm?: { readonly hostFile: string; readonly groupsFile?: string };
}

/** `domains` are the configuration folders that a master may start from. The slave trusts each. */
export async function invite(
  account: Account,
  domains: readonly string[],
  master?: string,
): Promise<Invitation> {
  const named = master === undefined ? undefined : parseMaster(master);
  const listeners = domains.map(listenerIn);
  const listener = listeners.findLast(Boolean);
  const known = named?.address ?? (listener && !INWARD.test(listener.address) ? listener.address : undefined);
  const place = { address: known ?? outwardAddress(), port: named?.port ?? (listener?.port || USUAL_PORT) };
  const pins = await Promise.all(domains.map((folder, index) => pinOfFolder(folder, listeners[index]?.kind)));
  const text = joinText({ ...account, ...place, pins: [...new Set(pins)] });
  return {
    ...place,
    line: `REEVE_JOIN='${text}' bin/domain.sh --host-config=host-slave.xml`,
    isGuess: known === undefined,
    realm: listener && { hostFile: listener.file, groupsFile: listener.realm.groupsFile },
  };
}

function parseMaster(text: string): { address: string; port?: number } {
  const [, host, digits] = ENDPOINT.exec(text) ?? [];
  const port = digits === undefined ? undefined : Number(digits);
  if (host && (port === undefined || (port >= 1 && port <= 65535)))
    return { address: plainAddress(host), port };
  throw new Refusal('--master must be ADDRESS or ADDRESS:PORT, with an IPv6 address in brackets.');
}

/** A file may need flags that only its controller is given. It then tells nothing. */
function listenerIn(folder: string): (Listener & { readonly file: string }) | undefined {
  const file = join(folder, 'host.xml');
  if (!existsSync(file)) return undefined;
  try {
    const places = new Map([
      ['jboss.domain.config.dir', folder],
      ['jboss.domain.base.dir', dirname(folder)],
    ]);
    const { tree } = readConfiguration(readFileSync(file), file, HOST);
    const [listener] = hostSettings(tree, readMachine(places)).listeners;
    return listener && { ...listener, file };
  } catch {
    return undefined;
  }
}

function outwardAddress(): string {
  const all = Object.values(networkInterfaces()).flatMap((addresses) => addresses ?? []);
  return all.find(({ internal, family }) => !internal && family === 'IPv4')?.address ?? hostname();
}
