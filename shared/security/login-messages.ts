/** The messages of proto/authentication.proto. */
export interface LoginRequest {
  readonly hello?: Hello;
  readonly proof?: { readonly signature: Uint8Array; readonly secret?: string };
}

export interface LoginResponse {
  readonly challenge?: Challenge;
  readonly welcome?: Welcome;
}

export interface Hello {
  readonly version: number;
  readonly nonce: Uint8Array;
  readonly user: string;
  readonly anonymous?: boolean;
  readonly offers?: readonly string[];
}

export interface Challenge {
  readonly version: number;
  readonly nonce: Uint8Array;
  readonly realm: string;
  readonly file: string;
  readonly anonymous?: boolean;
  readonly demand?: string;
}

export interface Welcome {
  readonly signature: Uint8Array;
  readonly session: string;
}

export const LOGIN_VERSION = 2;
export const OLDEST_LOGIN_VERSION = 1;
export const NONCE_LENGTH = 32;
export const SESSION_KEY = 'reeve-session';
