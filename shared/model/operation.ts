import { Refusal } from '../errors.ts';
import type { Value, ValueObject } from '../values/value.ts';
import type { Address } from './address.ts';

export interface Operation {
  readonly name: string;
  readonly address: Address;
  readonly parameters: ValueObject;
  /** The request's `operation-headers`. */
  readonly headers: ValueObject;
}

/** What one operation, other than a composite, answers. */
export interface Answer {
  /** Absent where the operation returns nothing. */
  readonly result?: Value;
  /** The answer's `response-headers`. */
  readonly headers?: ValueObject;
  /** The answer's `server-groups`, from a read that has asked the running servers. */
  readonly serverGroups?: ValueObject;
}

/** An operation was refused or has failed. The message becomes its `failure-description`. */
export class OperationError extends Refusal {}

/** What an operation asks of servers, beyond the difference that it makes to their specs. */
export type Action =
  | {
      /** Replace the deployment's process, even if its spec is the same. */
      readonly type: 'redeploy';
      readonly deployment: string;
      /** Absent for every group. */
      readonly group?: string;
    }
  | {
      /** Restart the running servers, under the rollout plan. */
      readonly type: 'restart';
      readonly group?: string;
      /** False lets the caller have its answer before the servers are back. */
      readonly blocking: boolean;
      /** The servers come back suspended. */
      readonly suspend?: true;
      /** The milliseconds that each WildFly server's requests get to finish. */
      readonly drainTime?: number;
    }
  | {
      /** Run this on the group's WildFly servers, whose subsystems it takes from the old spec to the new. */
      readonly type: 'forward';
      readonly group: string;
      /** As a standalone server takes it. */
      readonly operation: ValueObject;
    };
