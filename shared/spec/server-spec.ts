import type { Address } from '../model/address.ts';
import type { DrainSpec } from './drain.ts';
import type { HaproxySpec } from './haproxy.ts';

export type RuntimeName = 'process' | 'wildfly' | 'haproxy';

/** All that one server needs to run. It is plain JSON, and every expression is resolved but the encrypted ones. */
export interface ServerSpec {
  readonly name: string;
  readonly host: string;
  readonly group: string;
  readonly profile: string;
  readonly runtime: RuntimeName;
  /** Each is present on that runtime. */
  readonly wildfly?: WildFlySpec;
  readonly haproxy?: HaproxySpec;
  /** Absent where the profile says nothing of it. */
  readonly drain?: DrainSpec;
  /** Absent where it runs as the controller's user. */
  readonly user?: OsAccount;
  /** The file that opens its encrypted expressions. Absent where it has none, and is no WildFly, which may be sent one. */
  readonly keyFile?: string;
  /** The controller's variables that its host's secrets refer to. Absent where there are none. */
  readonly withheld?: readonly string[];
  readonly folders: ServerFolders;
  readonly properties: Readonly<Record<string, string>>;
  /** Absent where there is neither a stage nor a property from a stage file. */
  readonly stage?: StageSpec;
  /** Absolute, the standard `jboss.*` ones too. */
  readonly paths: Readonly<Record<string, string>>;
  /** An IP address, or a host name where the file gives one. */
  readonly interfaces: Readonly<Record<string, string>>;
  readonly sockets: SocketsSpec;
  readonly jvm: JvmSpec;
  /** The profile's subsystems by name, with those of the profiles that it includes. */
  readonly settings: Readonly<Record<string, Json>>;
  readonly log: LogSpec;
  /** The enabled ones by name. Absent where there are none. */
  readonly datasources?: Readonly<Record<string, DatasourceSpec>>;
  /** Sorted by name. Disabled ones are listed too. */
  readonly deployments: readonly DeploymentSpec[];
}

export type Json = null | boolean | number | string | readonly Json[] | { readonly [key: string]: Json };

export interface OsAccount {
  readonly name: string;
  readonly uid: number;
  readonly gid: number;
  readonly home: string;
}

export interface WildFlySpec {
  readonly installation: Installation;
  /** The properties that only the command line can set. */
  readonly launchProperties: Readonly<Record<string, string>>;
  /** The names of those that can change while it runs, and are on the command line too. */
  readonly bootProperties: readonly string[];
  /** Extensions, properties, paths, interfaces and sockets, as a standalone server has them. Parents first. */
  readonly resources: readonly ServerResource[];
  /** By name. Their expressions are left to WildFly. */
  readonly subsystems: Readonly<Record<string, SubsystemSpec>>;
  /** False lets requests in while it still boots. */
  readonly gracefulStartup: boolean;
  /** How its JVM is watched. */
  readonly rules: ProcessSpec;
}

/** A WildFly or EAP on a host, with what its `.conf` file says for servers. */
export interface Installation {
  readonly home: string;
  readonly java: string;
  readonly modulePath: string;
  readonly options: readonly string[];
  /** The variables that the file exports. */
  readonly environment: Readonly<Record<string, string>>;
}

export interface ServerResource {
  readonly address: Address;
  readonly attributes: Readonly<Record<string, Json>>;
}

export interface SubsystemSpec {
  readonly xml: string;
  /** The same for two that differ only in the order of their resources. */
  readonly digest: string;
}

/** What it takes to merge the host's stage files with those inside an archive. */
export interface StageSpec {
  /** The first one wins. */
  readonly names: readonly string[];
  /** Those that the host has no file for, so that an archive must. */
  readonly undeclared: readonly string[];
  /** The properties that come from the host's stages and named files, and those from its defaults. */
  readonly staged: readonly string[];
  readonly defaults: readonly string[];
}

export interface ServerFolders {
  readonly base: string;
  readonly log: string;
  readonly data: string;
  readonly tmp: string;
}

export interface SocketsSpec {
  readonly group: string;
  readonly portOffset: number;
  readonly defaultInterface: string;
  readonly bindings: Readonly<Record<string, BindingSpec>>;
  readonly outbound: Readonly<Record<string, OutboundSpec>>;
}

export interface OutboundSpec {
  readonly host: string;
  readonly port: number;
  /** For a local destination, the server's own socket binding that it leads to. */
  readonly binding?: string;
}

export interface BindingSpec {
  readonly interface: string;
  readonly address: string;
  /** With the offset added, unless the port is fixed or 0. */
  readonly port: number;
  readonly fixed: boolean;
  readonly multicast?: { readonly address: string; readonly port: number };
}

export interface JvmSpec {
  readonly javaHome?: string;
  /** Sizes as the JVM takes them, such as `256m`. */
  readonly heapSize?: string;
  readonly maxHeapSize?: string;
  readonly stackSize?: string;
  /** `jvm-options`, then the agents as `-agentlib:`, `-agentpath:` and `-javaagent:`. */
  readonly options: readonly string[];
  readonly environment: Readonly<Record<string, string>>;
  /** For JBoss Modules. Absent where there are none. */
  readonly moduleOptions?: readonly string[];
  /** Goes in front of the command, such as `nice -n 5`. */
  readonly launchCommand?: string;
}

export interface LogSpec {
  /** The profile's root log level. */
  readonly level?: string;
  /** The name of the root logger's file, where that is a plain name within the log folder. */
  readonly file?: string;
  /** The cap of each output file, and how many full ones are kept. */
  readonly maxBytes: number;
  readonly backups: number;
}

export interface DatasourceSpec {
  readonly url?: string;
  readonly user?: string;
  readonly password?: string;
}

export interface DeploymentSpec {
  readonly name: string;
  readonly runtimeName: string;
  readonly enabled: boolean;
  readonly content:
    | { readonly kind: 'managed'; readonly hash: string }
    | { readonly kind: 'unmanaged'; readonly path: string; readonly archive: boolean };
  /** The files that are laid over its content, sorted by path. Absent where there are none. */
  readonly overlay?: readonly OverlayFile[];
  readonly process: ProcessSpec;
}

export interface OverlayFile {
  /** Relative to the deployment's folder, and within it. */
  readonly path: string;
  readonly hash: string;
}

/** How a deployment's process starts and is watched. Times are in milliseconds. */
export interface ProcessSpec {
  /** A shell command that wins over whatever the content says. */
  readonly command?: string;
  /** The socket binding behind `HOST` and `PORT`. Absent for a worker that listens on nothing. */
  readonly binding?: string;
  readonly readyPath?: string;
  /** Absent where liveness is asked the way readiness is. */
  readonly livePath?: string;
  /** 0 turns liveness checks off. */
  readonly liveInterval: number;
  /** How many liveness checks in a row must fail before the process is replaced. */
  readonly liveFailures: number;
  readonly startTimeout: number;
  readonly minHealthyTime: number;
  readonly stopTimeout: number;
}
