import type { Logger } from 'pino';
import { messageOf, Refusal } from '../../errors.ts';
import { groupsBy, type Member } from './groups.ts';
import { chiefName } from './names.ts';
import { RecentAnswers } from './recent-answers.ts';
import type { Entry, Session } from './session.ts';
import {
  DN,
  type LdapAuthentication,
  type LdapAuthorization,
  type LdapConnection,
  type UserSearch,
} from './settings.ts';

const MOST_AT_ONCE = 64;
const USER_NAME = /^[^\p{Cc}\p{Cs}]{1,1024}$/u;
/** Reeve gives these names to callers that have no account. */
const RESERVED = /^(\$local$|token:)/;

/** The directory has given no usable answer. Its message is for whoever tried to log in. */
export class DirectoryDown extends Refusal {}

/** Checks passwords by binding as their users. */
export class LdapUsers {
  readonly #recent: RecentAnswers<Member>;
  readonly #directory: Directory;

  constructor(
    private readonly settings: LdapAuthentication,
    private readonly log: Logger,
    now = (): number => performance.now(),
  ) {
    this.#recent = new RecentAnswers(now);
    this.#directory = new Directory(settings.connection, log);
  }

  /** The user as the directory spells it, if the password is right. */
  async check(user: string, password: string): Promise<Member | undefined> {
    // A bind with no password succeeds as an anonymous one, and some servers stop reading at a NUL.
    if (password === '' || password.includes('\0') || !USER_NAME.test(user)) return undefined;
    return this.#recent.to([user, password], () =>
      this.#directory.ask((session) => this.#bind(session, user, password)),
    );
  }

  async #bind(session: Session, user: string, password: string): Promise<Member | undefined> {
    const { search, nameAttribute } = this.settings;
    const entries = await session.search(search, { name: user }, [search.dnAttribute, nameAttribute]);
    const [entry] = entries;
    if (!entry || this.#isAmbiguous(entries)) return undefined;
    const dn = dnOf(entry, search);
    if (!(await session.accepts(dn, password))) return undefined;
    const name = chiefName(entry.dn, nameAttribute, entry.values(nameAttribute));
    if (name === undefined) throw new Error(`${entry.dn} has no ${nameAttribute} to name it by`);
    if (RESERVED.test(name)) return undefined;
    // Roles go by the name, so a second entry that has it would pass for the first.
    const filter = `(${nameAttribute}={0})`;
    const bearers = nameAttribute === DN ? [] : await session.search({ ...search, filter }, { name }, []);
    return this.#isAmbiguous(bearers) ? undefined : { name, dn };
  }

  #isAmbiguous([one, other]: readonly Entry[]): boolean {
    if (one && other) this.log.warn(`${one.dn} and ${other.dn} have one name, so neither can log in.`);
    return other !== undefined;
  }
}

/** Looks up the groups of users, however they have proved themselves. */
export class LdapGroups {
  readonly #recent: RecentAnswers<string[]>;
  readonly #directory: Directory;

  constructor(
    private readonly settings: LdapAuthorization,
    log: Logger,
    now = (): number => performance.now(),
  ) {
    this.#recent = new RecentAnswers(now);
    this.#directory = new Directory(settings.connection, log);
  }

  /** `dn` is what a login by LDAP has found. A user whom the directory does not know has no groups. */
  async groupsOf(name: string, dn?: string): Promise<string[]> {
    const groups = await this.#recent.to([name, dn ?? ''], () =>
      this.#directory.ask(async (session) => {
        const known = dn !== undefined && !this.settings.force ? dn : await this.#find(session, name);
        if (known === undefined) return [];
        const names: string[] = [];
        for (const rule of this.settings.rules)
          names.push(...(await groupsBy(rule, { name, dn: known }, session)));
        return [...new Set(names)].sort();
      }),
    );
    return groups ?? [];
  }

  async #find(session: Session, name: string): Promise<string | undefined> {
    const { search } = this.settings;
    if (!search) return name.includes('=') ? (await session.read(name, []))?.dn : undefined;
    const [entry, other] = await session.search(search, { name }, [search.dnAttribute]);
    if (entry && other) throw new Error(`${entry.dn} and ${other.dn} have one name`);
    return entry && dnOf(entry, search);
  }
}

class Directory {
  #asking = 0;
  #lastFault: string | undefined;

  constructor(
    private readonly connection: LdapConnection,
    private readonly log: Logger,
  ) {}

  async ask<T>(work: (session: Session) => Promise<T>): Promise<T> {
    const { name } = this.connection;
    try {
      if (++this.#asking > MOST_AT_ONCE) throw new Error(`${MOST_AT_ONCE} logins are waiting for it`);
      const { Session } = await import('./session.ts');
      const answer = await Session.with(this.connection, work);
      if (this.#lastFault !== undefined) this.log.info(`The LDAP directory ${name} answers again.`);
      this.#lastFault = undefined;
      return answer;
    } catch (error) {
      const fault = messageOf(error);
      if (fault !== this.#lastFault)
        this.log.error(`The LDAP directory ${name} has failed a login: ${fault}`);
      this.#lastFault = fault;
      throw new DirectoryDown(
        "The LDAP directory gives no usable answer, so the login cannot be checked. The controller's log says why.",
      );
    } finally {
      this.#asking--;
    }
  }
}

function dnOf(entry: Entry, { dnAttribute }: UserSearch): string {
  return entry.values(dnAttribute)[0] ?? entry.dn;
}
