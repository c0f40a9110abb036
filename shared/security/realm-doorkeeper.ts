import type { Logger } from 'pino';
import { messageOf, Refusal } from '../errors.ts';
import type { Caller } from '../model/scope.ts';
import { NotAuthenticated } from '../rpc/failures.ts';
import { LOCAL_USER, type LocalUsers, type RealmSettings } from '../spec/realm-settings.ts';
import { ACCOUNT_ADVICE, ANONYMOUS_ADVICE, CREDENTIALS_ADVICE, NO_REALM_ADVICE } from './advice.ts';
import type { Audit } from './audit.ts';
import type { Claim, Doorkeeper, Peer, Terms } from './doorkeeper.ts';
import { ANONYMOUS, type Openness, opennessOf } from './openness.ts';
import { accountHash, sameSecret } from './proof.ts';
import { sourcesOf } from './realm-sources.ts';
import type { Sources, TokenSource } from './sources.ts';
import { userOf } from './subject.ts';
import { Throttle } from './throttle.ts';

export interface DoorkeeperOptions {
  readonly realm: RealmSettings;
  readonly log: Logger;
  readonly allowAnonymous?: boolean;
  readonly audit?: Audit;
  readonly tokens?: TokenSource;
  readonly throttle?: Throttle;
}

/** A password or a token came over a connection that others can read. It was not looked at. */
export class NotPrivate extends NotAuthenticated {}

/** A source of the realm could not answer. */
export class RealmUnavailable extends NotAuthenticated {}

const ONLY_LOCAL_USER: LocalUsers = { defaultUser: LOCAL_USER, allowed: [], loadsGroups: false };
const LONGEST_NAME = 200;

type AccountClaim = Extract<Claim, { type: 'proof' | 'password' }>;
type Identity = Omit<Caller, 'origin' | 'mechanism'>;

export class RealmDoorkeeper implements Doorkeeper {
  readonly openness: Openness;
  private readonly realm: RealmSettings;
  private readonly sources: Sources;
  private readonly throttle: Throttle;

  constructor(private readonly options: DoorkeeperOptions) {
    this.realm = options.realm;
    this.openness = opennessOf(options.realm, options.allowAnonymous ?? false);
    this.sources = sourcesOf(options.realm, options.log);
    this.throttle = options.throttle ?? new Throttle();
  }

  async terms(): Promise<Terms> {
    const { users } = this.sources;
    if (users && 'current' in users) return { realm: (await users.current()).realm, accounts: 'proof' };
    return { realm: this.realm.name, accounts: users ? 'password' : 'none' };
  }

  async admit(claim: Claim, peer: Peer): Promise<Caller> {
    try {
      return { ...(await this.identify(claim, peer)), origin: peer.origin, mechanism: claim.type };
    } catch (error) {
      const user = 'user' in claim ? claim.user : undefined;
      this.refused({ type: claim.type, user }, peer, messageOf(error));
      if (error instanceof NotAuthenticated) throw error;
      throw new RealmUnavailable(
        `The realm ${this.realm.name} cannot check logins now. The controller's log says why.`,
      );
    }
  }

  refused({ type, user }: { type: Claim['type']; user?: string }, { origin }: Peer, reason: string): void {
    const claimed = user ? { user: user.slice(0, LONGEST_NAME) } : {};
    const caller = { ...claimed, realm: this.realm.name, origin, mechanism: type };
    const name = user ? ` as ${JSON.stringify(claimed.user)}` : '';
    this.options.log.warn(`Refused a login from ${origin}${name}: ${reason.replace(/\p{Cc}/gu, ' ')}`);
    this.options.audit?.note({ caller, what: 'login', outcome: 'refused', detail: reason });
  }

  async close(): Promise<void> {
    await this.sources.close?.();
  }

  private async identify(claim: Claim, peer: Peer): Promise<Identity> {
    if (claim.type === 'local') return this.localUser(claim.user);
    if (claim.type === 'anonymous' && this.openness === 'anyone') return ANONYMOUS;
    if (this.openness === 'anyone') throw new NotAuthenticated(ANONYMOUS_ADVICE);
    if (this.openness === 'local-only') throw new NotAuthenticated(NO_REALM_ADVICE);
    if (claim.type === 'anonymous') throw new NotAuthenticated(`A login is needed. ${CREDENTIALS_ADVICE}`);
    if (claim.type === 'certificate') return this.certificateHolder(peer);
    if (claim.type !== 'proof' && !peer.isPrivate) {
      throw new NotPrivate(
        `A ${claim.type} is not taken in the clear from another machine. Use https://, on the same port. ` +
          'Others may have read this one, so replace it.',
      );
    }
    if (claim.type === 'token') {
      return this.throttle.attempt(peer.origin, undefined, () => this.tokenHolder(claim.token, peer));
    }
    const { user, realm } = await this.throttle.attempt(peer.origin, claim.user, () => this.account(claim));
    return this.withGroups(user, realm);
  }

  private async localUser(given: string | undefined): Promise<Identity> {
    const { local, name, localUsers: { defaultUser, allowed, loadsGroups } = ONLY_LOCAL_USER } = this.realm;
    if (!local) throw new NotAuthenticated(`Every user needs an account here. ${CREDENTIALS_ADVICE}`);
    const user = given || defaultUser;
    if (user !== defaultUser && !allowed.includes('*') && !allowed.includes(user)) {
      throw new NotAuthenticated(
        `A local user may not go by that name. Give its password, or add it to allowed-users of <local>.`,
      );
    }
    // A directory or a plug-in that is down must not keep out the one user who can mend it.
    const asksForGroups = loadsGroups && (user !== LOCAL_USER || this.realm.groupsFile !== undefined);
    return asksForGroups ? this.withGroups(user, name) : { user, realm: name };
  }

  private async account(claim: AccountClaim): Promise<Identity> {
    const found = await this.checked(claim);
    // A role mapping gives `$local` its rights by name.
    if (found && found.user !== LOCAL_USER) return found;
    const name = JSON.stringify(claim.user.slice(0, LONGEST_NAME));
    const advice = this.realm.users || !this.sources.users ? ` ${ACCOUNT_ADVICE}` : '';
    throw new NotAuthenticated(`There is no user ${name} with that password.${advice}`);
  }

  private async checked(claim: AccountClaim): Promise<Identity | undefined> {
    const { users } = this.sources;
    if (!users || claim.user === '') return undefined;
    if ('current' in users) {
      const { realm, hashOf } = await users.current();
      const hash = hashOf(claim.user);
      const isRight =
        claim.type === 'proof'
          ? claim.holds(hash)
          : sameSecret(accountHash(claim.user, realm, claim.password), hash);
      return isRight ? { user: claim.user, realm } : undefined;
    }
    // A directory takes an empty password for an anonymous bind, and lets that succeed.
    if (claim.type === 'proof' || claim.password === '') return undefined;
    const user = await users.verify(claim.user, claim.password);
    return user ? { user, realm: this.realm.name } : undefined;
  }

  private async tokenHolder(token: string, { origin }: Peer): Promise<Identity> {
    if (!this.options.tokens) throw new NotAuthenticated('This controller has no tokens. Ask its master.');
    try {
      return await this.options.tokens.admit(token, origin);
    } catch (error) {
      throw error instanceof Refusal ? new NotAuthenticated(error.message) : error;
    }
  }

  private async certificateHolder({ certificate }: Peer): Promise<Identity> {
    const { certificates, name } = this.realm;
    if (!certificates) {
      throw new NotAuthenticated(`The realm ${name} takes no certificate as a login. ${CREDENTIALS_ADVICE}`);
    }
    if (!certificate) throw new NotAuthenticated('No certificate was shown that this port trusts.');
    // A connection, or a TLS session that is resumed, can outlast its certificate.
    if (!(Date.now() <= Date.parse(certificate.validTo))) {
      throw new NotAuthenticated(`The certificate expired on ${certificate.validTo}.`);
    }
    const user = userOf(certificate, certificates.decoder);
    if (user === '' || user === LOCAL_USER) {
      throw new NotAuthenticated(`The subject ${JSON.stringify(userOf(certificate))} names no user.`);
    }
    if ((await this.sources.certificates?.has(certificate)) === false) {
      throw new NotAuthenticated(
        `The certificate of ${JSON.stringify(user)} is not in the realm's key store.`,
      );
    }
    return certificates.groupless ? { user, realm: name } : this.withGroups(user, name);
  }

  private async withGroups(user: string, realm: string): Promise<Identity> {
    const groups = (await this.sources.groups?.groupsOf(user)) ?? [];
    if (groups.length === 0) return { user, realm };
    return { user, realm, groups, ...(this.realm.mapsGroupsToRoles && { realmRoles: groups }) };
  }
}
