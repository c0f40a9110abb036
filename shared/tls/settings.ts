import type { SecureVersion } from 'node:tls';

/** A private key and its certificates: PEM, PKCS#12 or JKS, whatever the file is called. */
export interface KeySource {
  readonly file: string;
  /** For PEM, where the key is not in `file`. */
  readonly keyFile?: string;
  readonly password?: string;
  /** Where the key has another than its store. */
  readonly keyPassword?: string;
  /** Needed where a store has several keys. */
  readonly alias?: string;
  /** While the file is missing, the controller's own authority certifies this name. */
  readonly fallbackHost?: string;
}

export interface TrustSource {
  readonly file: string;
  readonly password?: string;
  /** Revocation lists, in PEM or DER. */
  readonly revocations?: readonly string[];
}

/** In OpenSSL's terms. */
export interface Engine {
  readonly minVersion?: SecureVersion;
  readonly maxVersion?: SecureVersion;
  readonly ciphers?: string;
}

/** How one management interface speaks TLS. */
export interface TlsSettings {
  /** Where the controller's own authority may lie. The first that can be written to gets a new one. */
  readonly folders: readonly string[];
  /** Names for its own certificate, beside the machine's. */
  readonly names?: readonly string[];
  /** Absent where its own authority makes the certificate. */
  readonly identity?: KeySource;
  /** Present where clients are asked for a certificate. */
  readonly trust?: TrustSource;
  readonly needsClientCertificate?: boolean;
  readonly engine?: Engine;
  /** A second port, for TLS alone, to which plain HTTP is sent. */
  readonly secure?: { readonly address: string; readonly port: number };
}
