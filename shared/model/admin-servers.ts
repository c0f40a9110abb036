import type { Activity } from '../activities.ts';
import type { SubsystemSpec } from '../spec/server-spec.ts';
import { type Answer, type Operation, OperationError } from './operation.ts';

/** The names of what a profile's subsystems may refer to outside it. Their values differ from server to server. */
export interface Surroundings {
  readonly extensions: readonly string[];
  readonly paths: readonly string[];
  readonly interfaces: readonly string[];
  readonly bindings: readonly string[];
  readonly outboundBindings: readonly string[];
}

/** All that an admin-only server holds. */
export interface AdminModel {
  readonly profile: string;
  /** Those of included profiles too. */
  readonly subsystems: Readonly<Record<string, SubsystemSpec>>;
  readonly surroundings: Surroundings;
}

/** Operations that are to be valid together, and with the surroundings as they are afterwards. */
export interface AdminChange {
  readonly operations: readonly Operation[];
  readonly surroundings: Surroundings;
}

export interface AdminOutcome {
  /** One for each operation. */
  readonly answers: readonly Answer[];
  /** The same operations, as a running server takes them. */
  readonly forServers: readonly Operation[];
  /** Each subsystem's XML as WildFly writes it. */
  readonly before: ReadonlyMap<string, string>;
  readonly after: ReadonlyMap<string, string>;
}

/**
 * The master's admin-only WildFly servers. Each call names the model that it is about, and a server that
 * holds another is brought to that one first. Addresses begin at the subsystem.
 */
export interface AdminServers {
  read(model: AdminModel, operation: Operation, activity?: Activity): Promise<Answer>;
  /** As `read`, for an answer that depends on the extensions alone. */
  describe(model: AdminModel, operation: Operation, activity?: Activity): Promise<Answer>;
  /** `conclude` says what model the server holds now, so that the next call need not start it afresh. */
  change<Conclusion extends { readonly model: AdminModel }>(
    model: AdminModel,
    change: AdminChange,
    conclude: (outcome: AdminOutcome) => Conclusion,
    activity?: Activity,
  ): Promise<Conclusion>;
}

/** WildFly has refused a change, at this one of its operations. */
export class ChangeRefused extends OperationError {
  constructor(
    readonly index: number,
    message: string,
  ) {
    super(message);
  }
}

/** WildFly cannot be asked at all. */
export class NoAdminServer extends OperationError {}
