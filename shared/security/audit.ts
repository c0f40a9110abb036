import type { Caller } from '../model/scope.ts';

/** Something beside an operation that belongs in the audit log. It holds no secret. */
export interface Incident {
  /** Before a login has succeeded, `user` is only what was claimed. */
  readonly caller: Partial<Caller> & Pick<Caller, 'origin'>;
  /** Such as `login`, `join` or `upload`. */
  readonly what: string;
  readonly outcome: 'success' | 'refused';
  readonly detail?: string;
}

export interface Audit {
  /** Never throws, and never waits. */
  note(incident: Incident): void;
}
