import { randomBytes } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import type { Logger } from 'pino';
import { codeOf, messageOf } from '../errors.ts';
import { readProperties } from '../files/properties.ts';
import type { RealmSettings } from '../spec/realm-settings.ts';
import { accountHash } from './proof.ts';
import { declaredRealm } from './users-file.ts';

/** The accounts at one moment. */
export interface AccountList {
  /** The name that passwords are hashed with. */
  readonly realm: string;
  /** An unknown user has a hash that nobody knows, and so fails just as a wrong password does. */
  readonly hashOf: (user: string) => string;
}

/** A realm's inline users, or its users file. That is read for every login, so a change counts at once, whatever its timestamp. */
export class Accounts {
  private readonly decoy = randomBytes(16).toString('hex');
  private parsed: { readonly bytes: Buffer; readonly list: AccountList } | undefined;
  private lastFault: string | undefined;

  constructor(
    private readonly settings: RealmSettings,
    private readonly log: Logger,
  ) {}

  get realmName(): string {
    return this.settings.name;
  }

  /** A file that is missing or cannot be read admits nobody. */
  async current(): Promise<AccountList> {
    const { users, inlineUsers = [] } = this.settings;
    if (!users) return this.listOfPasswords(this.realmName, [...inlineUsers]);
    try {
      const bytes = await readFile(users.file);
      if (!this.parsed?.bytes.equals(bytes)) this.parsed = { bytes, list: this.parse(bytes, users) };
      this.lastFault = undefined;
      return this.parsed.list;
    } catch (error) {
      if (codeOf(error) !== 'ENOENT')
        this.report(`No account can log in until ${users.file} is mended`, error);
      return this.listOf(this.realmName, []);
    }
  }

  private parse(bytes: Buffer, { file, plainText }: NonNullable<RealmSettings['users']>): AccountList {
    const realm = declaredRealm(bytes) ?? this.realmName;
    const entries = [...readProperties(bytes, file)].filter(([, secret]) => secret !== '');
    if (plainText) return this.listOfPasswords(realm, entries);
    const hashes = entries.map(([user, hash]): [string, string] => [user, hash.trim().toLowerCase()]);
    for (const [user] of hashes.filter((entry) => !isHash(entry))) {
      this.log.warn(`${file}: ${JSON.stringify(user)} has no password hash. Set one with bin/add-user.sh.`);
    }
    return this.listOf(realm, hashes.filter(isHash));
  }

  private listOfPasswords(realm: string, entries: readonly (readonly [string, string])[]): AccountList {
    return this.listOf(
      realm,
      entries.map(([user, password]) => [user, accountHash(user, realm, password)]),
    );
  }

  private listOf(realm: string, entries: readonly (readonly [string, string])[]): AccountList {
    const hashes = new Map(entries);
    return { realm, hashOf: (user) => hashes.get(user) ?? this.decoy };
  }

  private report(consequence: string, error: unknown): void {
    const fault = `${consequence}: ${messageOf(error)}`;
    if (fault !== this.lastFault) this.log.error(fault);
    this.lastFault = fault;
  }
}

function isHash([, hash]: readonly [string, string]): boolean {
  return /^[0-9a-f]{32}$/.test(hash);
}
