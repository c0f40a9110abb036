// What is asked of dist/certificates.cjs, as JSON. After an upgrade a controller that still runs asks
// the new build, so a job's fields only ever grow.

/** Both in PEM. */
export interface Certified {
  readonly key: string;
  readonly certificate: string;
}

/** Keys are PEM, and certificates DER in Base64. */
export interface Unpacked {
  readonly keys: readonly { readonly alias?: string; readonly key: string }[];
  readonly certificates: readonly string[];
}

export type Job =
  | { readonly type: 'authority'; readonly now: number }
  | {
      readonly type: 'certificate';
      readonly authority: Certified;
      readonly names: readonly string[];
      readonly now: number;
    }
  | { readonly type: 'pkcs12'; readonly store: string; readonly password: string };

export type ResultOf<T extends Job> = T extends { type: 'pkcs12' } ? Unpacked : Certified;

export type Answer<T extends Job> = { readonly result: ResultOf<T> } | { readonly fault: string };
