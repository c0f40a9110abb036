import { OperationError } from '../model/operation.ts';
import type { Caller } from '../model/scope.ts';

/** What a caller may be allowed beside operations. */
export type Privilege = 'upload' | 'join' | 'topology' | 'metrics';

/** A caller is known, and may not do that. */
export class Denied extends OperationError {}

/** The one check behind every entry point. */
export interface Authority {
  /** Throws a `Denied`, which has been audited. */
  require(caller: Caller, privilege: Privilege): void;
}
