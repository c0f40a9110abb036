import type { BindingSpec, DeploymentSpec, ServerSpec } from '../../../../shared/spec/server-spec.ts';
import type { HealthGuide } from '../../health/guide.ts';
import type { Workspace } from './workspace.ts';

/** What one kind of executable JAR is told at its launch, and where it is then found. */
export interface Fitting {
  /** They come after the user's own, which they have taken into account. */
  readonly properties: Readonly<Record<string, string | number>>;
  /** For Java 9 and later. They go into a variable that Java 8, which would refuse them, does not read. */
  readonly moduleOptions?: readonly string[];
  readonly arguments?: readonly string[];
  /** Where it serves. Absent for a worker. */
  readonly binding?: BindingSpec;
  /** Other ports that it is sure to open. */
  readonly claims?: readonly BindingSpec[];
  readonly guide: HealthGuide;
  readonly workspace?: Workspace;
}

export interface FittingInputs {
  readonly spec: ServerSpec;
  readonly deployment: DeploymentSpec;
  readonly guests: readonly Guest[];
  readonly libraries: readonly string[];
  /** Whether no other JAR of the server writes WildFly's messages to their common output. */
  readonly isOnlyWildFly: boolean;
}

/** A WAR or its like, for a hollow JAR to run. */
export interface Guest {
  readonly deployment: string;
  /** The name of the file that the JAR is given. */
  readonly name: string;
  readonly folder: string;
  /** The archive, or else `folder`. */
  readonly path: string;
}
