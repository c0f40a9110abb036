import type { Caller } from '../model/scope.ts';
import type { Value, ValueObject } from '../values/value.ts';
import type { Page } from './pages.ts';

export type { Page } from './pages.ts';

/** What a management port serves, over gRPC and HTTP alike. */
export interface Management {
  /** Takes a request and gives a response, both in WildFly's shape. A failure is a response too. */
  execute(
    request: Value,
    caller: Caller,
    onProgress?: (progress: Progress) => void,
    onStart?: (start: Start) => void,
  ): Promise<ValueObject>;
  /** Stores content and returns its SHA-1 in hex. */
  addContent(bytes: AsyncIterable<Uint8Array>, caller: Caller): Promise<string>;
  /** Answers with no account, ahead of any mounted page. Undefined for a path that it does not serve so. */
  openPage?(path: string, accept: string | undefined): Promise<Page> | undefined;
}

/** An operation has begun, and is listed by this id among the active operations of this host. */
export interface Start {
  readonly id: string;
  readonly host: string;
  readonly readOnly: boolean;
}

/** A server has moved on in a rollout. Every affected server is first reported as `waiting`. */
export interface Progress {
  readonly group: string;
  readonly host: string;
  readonly server: string;
  readonly state: ProgressState;
  /** The cause of a failure. It may have several lines. */
  readonly detail?: string;
}

export type ProgressState =
  | 'waiting'
  | 'updating'
  | 'updated'
  | 'restart-required'
  | 'skipped'
  | 'failed'
  | 'rolling-back'
  | 'rolled-back'
  | 'rollback-failed';
