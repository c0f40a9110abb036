import { constants, type X509Certificate } from 'node:crypto';
import { existsSync, statSync } from 'node:fs';
import { createSecureContext, type SecureContextOptions } from 'node:tls';
import type { Logger } from 'pino';
import { messageOf, Refusal } from '../errors.ts';
import { openAuthority, type OwnAuthority } from './authority.ts';
import { pinOfChain, recordChain } from './folder-pin.ts';
import { ownCertificate, ownNames } from './own-certificate.ts';
import type { KeySource, TlsSettings } from './settings.ts';
import { type Identity, lapseOf, loadIdentity, loadRevocations, loadTrust } from './stores.ts';
import { Watched } from './watched.ts';

/** The controller's own certificate is good for a year, and is made anew in each such period. */
const RENEWAL_PERIOD = 30 * 86_400_000;

interface Trust {
  readonly ca: string[];
  readonly crl: string[];
}

export interface KeyringOptions {
  readonly settings: TlsSettings;
  /** The interface, as `http-interface`. */
  readonly kind: string;
  readonly log: Logger;
  readonly now?: () => number;
}

/** What an interface's next TLS connection is served with. It looks for changes then, so it needs no timer. */
export class Keyring {
  private readonly identity: Watched<Identity>;
  private readonly trust: Watched<Trust | undefined>;
  private readonly now: () => number;
  private authority: OwnAuthority | undefined;
  private served: { identity: Identity; trust?: Trust; context: SecureContextOptions } | undefined;
  private announced: X509Certificate | undefined;

  constructor(private readonly options: KeyringOptions) {
    const { trust } = options.settings;
    const trustFiles = trust ? [trust.file, ...(trust.revocations ?? [])] : [];
    const watching = { now: (this.now = options.now ?? Date.now), log: options.log };
    this.identity = new Watched({
      ...watching,
      stamp: () => this.identityStamp(),
      load: (isRenewal) => this.loadIdentity(isRenewal),
    });
    this.trust = new Watched({
      ...watching,
      stamp: () => stampOf(trustFiles),
      load: () => loadClientTrust(options.settings),
    });
  }

  /** Rejects for a configured store that cannot be used. It leaves the controller's own certificate unmade. */
  async open(): Promise<void> {
    const { settings, kind } = this.options;
    await this.trust.current();
    if (configuredIn(settings)) await this.identity.current();
    else await recordChain(settings.folders, kind);
  }

  /** The same object for as long as nothing changes. */
  async current(): Promise<SecureContextOptions> {
    const [identity, trust] = await Promise.all([this.identity.current(), this.trust.current()]);
    if (this.served?.identity !== identity || this.served.trust !== trust) {
      this.served = { identity, trust, context: contextOf(this.options.settings, identity, trust) };
    }
    this.announceLapse(identity);
    return this.served.context;
  }

  private identityStamp(): string {
    const source = configuredIn(this.options.settings);
    if (source) return stampOf([source.file, source.keyFile ?? source.file]);
    return [Math.floor(this.now() / RENEWAL_PERIOD), ...this.names()].join();
  }

  private async loadIdentity(isRenewal: boolean): Promise<Identity> {
    const { settings, kind, log } = this.options;
    const source = configuredIn(settings);
    const identity = source ? await loadUsable(source, settings) : await this.certifySelf();
    const lapse = isRenewal && source && lapseOf(identity.chain, this.now());
    if (lapse) throw new Refusal(`The key store ${source.file} cannot be used. ${lapse}`);
    await recordChain(settings.folders, kind, source && identity.cert);
    const origin = source
      ? `the certificate in ${source.file}`
      : `a certificate from ${this.authority?.publicFile}`;
    log.info(`The ${kind} serves TLS with ${origin}. Its pin is ${pinOfChain(identity.chain)}`);
    this.announceLapse(identity);
    return identity;
  }

  private async certifySelf(): Promise<Identity> {
    // It is kept, so that a file that is lost does not change the pin of a running controller.
    this.authority ??= await openAuthority(this.options.settings.folders);
    return ownCertificate(this.authority, this.names(), this.now());
  }

  private names(): string[] {
    const { names = [], identity } = this.options.settings;
    return ownNames([...names, identity?.fallbackHost ?? []].flat());
  }

  /** It stops no boot: the host's servers must run, and a renewed file mends it with no restart. */
  private announceLapse({ chain }: Identity): void {
    const lapse = lapseOf(chain, this.now());
    if (!lapse || this.announced === chain[0]) return;
    this.announced = chain[0];
    const file = this.options.settings.identity?.file ?? 'it';
    this.options.log.error(`${lapse} Clients will refuse it. Renew ${file}; that needs no restart.`);
  }
}

/** Rejects as a boot with these settings would, and writes nothing. */
export async function checkStores(settings: TlsSettings): Promise<void> {
  const source = configuredIn(settings);
  await Promise.all([source && loadUsable(source, settings), loadClientTrust(settings)]);
}

function configuredIn({ identity }: TlsSettings): KeySource | undefined {
  return identity?.fallbackHost !== undefined && !existsSync(identity.file) ? undefined : identity;
}

async function loadUsable(source: KeySource, settings: TlsSettings): Promise<Identity> {
  const identity = await loadIdentity(source);
  tryContext(contextOf(settings, identity), `The key store ${source.file}`);
  return identity;
}

async function loadClientTrust({ trust: source }: TlsSettings): Promise<Trust | undefined> {
  if (!source) return undefined;
  const trust = { ca: (await loadTrust(source)).map(String), crl: await loadRevocations(source) };
  tryContext(trust, `The trust store ${[source.file, ...(source.revocations ?? [])].join(' with ')}`);
  return trust;
}

function tryContext(options: SecureContextOptions, subject: string): void {
  try {
    createSecureContext(options);
  } catch (error) {
    throw new Refusal(`${subject} cannot be used: OpenSSL refuses it (${messageOf(error)}).`);
  }
}

function contextOf({ engine }: TlsSettings, { key, cert }: Identity, trust?: Trust): SecureContextOptions {
  // A resumed session would skip the check of a client's certificate, which may have expired since.
  const secureOptions = constants.SSL_OP_NO_TICKET | constants.SSL_OP_NO_RENEGOTIATION;
  return { minVersion: 'TLSv1.2', ...engine, key, cert, ...trust, secureOptions };
}

/** It follows links, which is how certbot and Kubernetes replace a file. */
function stampOf(files: readonly string[]): string {
  const stamp = (file: string): string => {
    try {
      const { ino, size, ctimeMs } = statSync(file);
      return `${ino} ${size} ${ctimeMs}`;
    } catch {
      return 'missing';
    }
  };
  return files.map(stamp).join();
}
