import { lookup } from 'node:dns/promises';
import { readFile } from 'node:fs/promises';
import { isIP } from 'node:net';
import { codeOf, messageOf } from '../../shared/errors.ts';
import { writeAtomically } from '../../shared/storage/atomic-file.ts';
import { writeFault } from '../../shared/storage/disk-full.ts';
import type { Endpoint, HostTopology, ServerId, Topology } from '../../shared/topology/topology.ts';
import { isSameServer, type Pool, type Seat } from './names.ts';

export interface Member extends Seat {
  readonly isReady: boolean;
  /** Its host is connected, so what is known of it is current. */
  readonly isVouchedFor: boolean;
}

interface Stored {
  readonly format: number;
  readonly hosts: readonly HostTopology[];
}

const FORMAT = 1;

/** What a balancer knows of the domain's servers. It outlasts the controller, for a start with no master. */
export class Members {
  #hosts: readonly HostTopology[] = [];
  /** Whether hosts that are not listed are known to be gone. */
  #isWhole = false;
  #file: string | undefined;
  #saved: string | undefined;
  /** By host name. A server that is added at run time must have an IP address. */
  readonly #addresses = new Map<string, string | undefined>();

  constructor(private readonly warn: (text: string) => void) {}

  learn({ hosts, partial }: Topology): void {
    this.#hosts = merged(this.#hosts, hosts, !partial);
    this.#isWhole ||= !partial;
  }

  of({ group, deployment }: Pool): Member[] {
    return this.#hosts.flatMap(({ connected, servers = [] }) =>
      servers.flatMap((own) => {
        if (own.group !== group) return [];
        const named = own.deployments.filter(({ name, runtimeName }) =>
          [name, runtimeName].includes(deployment ?? ''),
        );
        const endpoint = deployment === undefined ? own : (named.find(isReady) ?? named[0]);
        const { address: given = '', port = 0 } = endpoint?.http ?? {};
        const address = isIP(given) ? given.replace(/%.*/, '') : this.#addresses.get(given);
        if (!endpoint || !address || !Number.isInteger(port) || port < 1 || port > 65535) return [];
        const { host, server } = own;
        return { host, server, address, port, isReady: isReady(endpoint), isVouchedFor: connected };
      }),
    );
  }

  has(id: ServerId, group: string): boolean {
    const servers = this.#hosts.flatMap((host) => host.servers ?? []);
    return servers.some((server) => isSameServer(server, id) && server.group === group);
  }

  /** Lays what an earlier controller knew beneath what has been learnt since. */
  async open(file: string): Promise<void> {
    if (file === this.#file) return;
    this.#file = file;
    this.#saved = undefined;
    try {
      const { format, hosts } = JSON.parse(await readFile(file, 'utf8')) as Stored;
      if (format !== FORMAT) throw new Error(`its format is ${format}, not ${FORMAT}`);
      // This reads every part that is used later, and throws where one is missing.
      addressesIn(hosts);
      this.#hosts = merged(hosts, this.#hosts, this.#isWhole);
    } catch (error) {
      if (codeOf(error) !== 'ENOENT')
        this.warn(`The last topology in ${file} is ignored: ${messageOf(error)}.`);
    }
  }

  /** Never rejects: a full disk must not keep a server in rotation. */
  async save(): Promise<void> {
    const text = JSON.stringify({ format: FORMAT, hosts: this.#hosts } satisfies Stored);
    if (this.#file === undefined || text === this.#saved) return;
    try {
      await writeAtomically(this.#file, text, 0o600);
      this.#saved = text;
    } catch (error) {
      this.warn(`${this.#file} cannot be written: ${writeFault(error)}.`);
    }
  }

  /** A name that cannot be looked up again keeps its last address. */
  async lookUp(which: 'new' | 'all'): Promise<void> {
    const names = [...new Set(addressesIn(this.#hosts))].filter(
      (name) => !isIP(name) && (which === 'all' || !this.#addresses.has(name)),
    );
    const lookUp = async (name: string): Promise<void> => {
      const found = await lookup(name).catch((error: unknown) => {
        if (!this.#addresses.has(name)) this.warn(`No request can be sent to ${name}: ${messageOf(error)}.`);
      });
      this.#addresses.set(name, found?.address ?? this.#addresses.get(name));
    };
    await Promise.all(names.map(lookUp));
  }
}

function merged(
  older: readonly HostTopology[],
  newer: readonly HostTopology[],
  isWhole: boolean,
): HostTopology[] {
  const kept = new Map(older.map((host) => [host.name, { ...host, connected: false }]));
  const listed = newer.map((host) => (host.servers ? host : (kept.get(host.name) ?? host)));
  for (const { name } of newer) kept.delete(name);
  return isWhole ? listed : [...listed, ...kept.values()];
}

function addressesIn(hosts: readonly HostTopology[]): string[] {
  return hosts
    .flatMap(({ servers = [] }) => servers.flatMap((server) => [server, ...server.deployments]))
    .flatMap(({ http }) => http?.address ?? []);
}

function isReady({ state }: Endpoint): boolean {
  return state === 'ready';
}
