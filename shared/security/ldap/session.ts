import type { ConnectionOptions } from 'node:tls';
import { Client, type Entry as RawEntry, ResultCodeError } from 'ldapts';
import { messageOf } from '../../errors.ts';
import { loadIdentity, loadTrust } from '../../tls/stores.ts';
import { fillFilter } from './names.ts';
import { DN, type LdapConnection, type Search } from './settings.ts';

/** The result codes of RFC 4511 with which servers turn away a wrong password or a locked account. */
const BIND_REFUSALS = [19, 32, 48, 49, 50, 53];
const NO_SUCH_ENTRY = [32, 34];

export interface Entry {
  readonly dn: string;
  values(attribute: string): string[];
}

/** The questions of one login, on a connection of its own. References to other servers are dropped. */
export class Session {
  private constructor(
    private readonly client: Client,
    private readonly newClient: () => Client,
  ) {}

  /** Runs `work` at the first server that sees it through. */
  static async with<T>(connection: LdapConnection, work: (session: Session) => Promise<T>): Promise<T> {
    const faults: string[] = [];
    for (const url of connection.urls) {
      try {
        return await Session.at(url, connection, work);
      } catch (error) {
        faults.push(`${url}: ${describe(error)}`);
      }
    }
    throw new Error(faults.join('; '));
  }

  private static async at<T>(
    url: string,
    connection: LdapConnection,
    work: (session: Session) => Promise<T>,
  ): Promise<T> {
    const { account, connectTimeout, readTimeout: timeout } = connection;
    const tlsOptions = url.startsWith('ldaps:') ? await tlsOptionsOf(connection) : undefined;
    // The library reconnects by itself. Without autoRebind it would go on anonymously, and see fewer groups.
    const newClient = (): Client =>
      new Client({ url, connectTimeout, timeout, tlsOptions, autoRebind: true });
    const client = newClient();
    try {
      if (account) await client.bind(account.dn, account.password).catch(blaming(`binding as ${account.dn}`));
      return await work(new Session(client, newClient));
    } finally {
      close(client);
    }
  }

  async search(
    search: Search,
    member: { name: string; dn?: string },
    attributes: string[],
  ): Promise<Entry[]> {
    const { searchEntries } = await this.client
      .search(search.base, {
        scope: search.recursive ? 'sub' : 'one',
        filter: fillFilter(search.filter, member.name, member.dn),
        attributes: wanted(attributes),
      })
      .catch(blaming(`searching ${search.base}`));
    return searchEntries.map(entryOf);
  }

  async read(dn: string, attributes: string[]): Promise<Entry | undefined> {
    try {
      const { searchEntries } = await this.client.search(dn, {
        scope: 'base',
        attributes: wanted(attributes),
      });
      return searchEntries.map(entryOf)[0];
    } catch (error) {
      if (hasCode(error, NO_SUCH_ENTRY)) return undefined;
      throw error;
    }
  }

  async accepts(dn: string, password: string): Promise<boolean> {
    // An empty DN binds anonymously, and the library takes a bare word for the name of a SASL mechanism.
    if (!dn.includes('=')) throw new Error(`${JSON.stringify(dn)} is not a DN`);
    const client = this.newClient();
    try {
      await client.bind(dn, password);
      return true;
    } catch (error) {
      if (hasCode(error, BIND_REFUSALS)) return false;
      throw error;
    } finally {
      close(client);
    }
  }
}

/** The stores are read for each connection, so that a renewed one counts at once. */
async function tlsOptionsOf({ trust, identity }: LdapConnection): Promise<ConnectionOptions> {
  const own = identity && (await loadIdentity(identity));
  const ca = trust && (await loadTrust(trust)).map((certificate) => certificate.toString());
  return { rejectUnauthorized: true, minVersion: 'TLSv1.2', ca, key: own?.key, cert: own?.cert };
}

function close(client: Client): void {
  client.unbind().catch(() => undefined);
}

/** An empty list would ask for every attribute, and `1.1` asks for none. */
function wanted(attributes: readonly string[]): string[] {
  const real = [...new Set(attributes)].filter((name) => name.toLowerCase() !== DN);
  return real.length > 0 ? real : ['1.1'];
}

function entryOf(raw: RawEntry): Entry {
  const all = new Map(Object.entries(raw).map(([name, values]) => [name.toLowerCase(), [values].flat()]));
  return { dn: raw.dn, values: (name) => (all.get(name.toLowerCase()) ?? []).map(String) };
}

function hasCode(error: unknown, codes: readonly number[]): boolean {
  return error instanceof ResultCodeError && codes.includes(error.code);
}

function blaming(step: string): (error: unknown) => never {
  return (error) => {
    throw new Error(`${describe(error)}, while ${step}`);
  };
}

function describe(error: unknown): string {
  if (error instanceof AggregateError) return error.errors.map(describe).join(', ');
  const text = messageOf(error).replace(/\s+/g, ' ').trim();
  return error instanceof ResultCodeError ? `${error.name} (${text})` : text;
}
