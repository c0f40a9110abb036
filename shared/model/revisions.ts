import type { ValueObject } from '../values/value.ts';
import type { OperationResult, Place } from './definition.ts';

/** A revision by its number, or a `domain.xml` from outside. */
export type Version = { readonly revision: number } | { readonly bytes: Uint8Array; readonly name: string };

/** A version to go to, less the parts of the present domain that are to stay. */
export interface Target {
  readonly version: Version;
  readonly keepsDeployments: boolean;
  readonly keepsPlans: boolean;
}

/** One object stands for one request, however often that is drafted. */
export interface Restoration extends Target {
  /** The revision that its caller takes to be the present one. */
  readonly expected?: number;
}

/** The master's revisions. */
export interface RevisionAccess {
  /** Newest first. */
  list(limit: number): Promise<ValueObject[]>;
  /** A side that is absent is the present. */
  compare(from: number | undefined, to: Target | undefined): Promise<ValueObject>;
  restore(root: Place, restoration: Restoration): Promise<OperationResult>;
}
