import type { Keys } from '../secrets/sealed.ts';
import type { HostStages } from '../stages/host-stages.ts';
import type { Installation, OsAccount, RuntimeName } from './server-spec.ts';

/** The facts of a host's machine that a spec depends on. They are passed in, so that specs are pure. */
export interface Machine {
  /** The controller's `-D` and `-P` properties, with the standard `jboss.*` ones filled in. */
  readonly properties: ReadonlyMap<string, string>;
  /** The names of those that the operator gave. Servers get these too. */
  readonly given: ReadonlySet<string>;
  readonly stages?: HostStages;
  /** The names of the properties that only the host's stage gives. A server may be on another. */
  readonly staged?: ReadonlySet<string>;
  readonly environment: Readonly<Record<string, string | undefined>>;
  readonly nics: readonly Nic[];
  /** The WildFly in `JBOSS_HOME`. */
  readonly installation?: Installation;
  /** The keys of encrypted expressions. */
  readonly keys?: Keys;
  /** Gives nothing for the controller's own user. Throws an OperationError for one that it cannot become. */
  readonly accountOf?: (name: string) => OsAccount | undefined;
  /** What this host first ran each profile on. */
  readonly runtimes?: ReadonlyMap<string, RuntimeName>;
}

/** What an expression sees on a server with these properties, or else on the host itself. */
export function propertiesOn(
  { properties, staged }: Machine,
  server: Readonly<Record<string, string>> | undefined,
): ReadonlyMap<string, string> {
  if (!server) return properties;
  return new Map([...[...properties].filter(([name]) => !staged?.has(name)), ...Object.entries(server)]);
}

export interface Nic {
  readonly name: string;
  readonly addresses: readonly string[];
  readonly up: boolean;
  readonly loopback: boolean;
  readonly multicast: boolean;
  readonly pointToPoint: boolean;
  /** An alias such as `eth0:1`. */
  readonly virtual: boolean;
}
