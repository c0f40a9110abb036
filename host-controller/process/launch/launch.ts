import { dirname, join } from 'node:path';
import type { DeploymentSpec, JvmSpec, ServerSpec } from '../../../shared/spec/server-spec.ts';
import { parseSize } from '../../../shared/values/quantities.ts';
import type { Start } from '../content/inspect.ts';
import { type Environment, environmentOf, sortedProperties } from './environment.ts';
import type { Fitting } from './jars/fitting.ts';
import { words } from './words.ts';

export { words };

/** Exactly what is handed to the kernel. */
export interface Launch {
  /** The words of the `launch-command`, which go before `command`. */
  readonly prefix: readonly string[];
  readonly command: readonly string[];
  readonly folder: string;
  readonly environment: ReadonlyMap<string, string>;
  /** For a kind of JAR that Reeve knows. The command has taken it in. */
  readonly fitting?: Fitting;
}

export interface LaunchInputs {
  readonly spec: ServerSpec;
  readonly deployment: DeploymentSpec;
  readonly folder: string;
  readonly start: Exclude<Start, { kind: 'library' | 'guest' }>;
  readonly fitting?: Fitting;
  readonly libraries: readonly string[];
}

const DEFAULT_PATH = '/usr/local/bin:/usr/bin:/bin';

export function launchOf(inputs: LaunchInputs, inherited: Environment): Launch {
  const { spec, deployment, folder, fitting } = inputs;
  const environment = environmentOf(spec, deployment, inherited).set('PWD', folder);
  environment.set('PATH', searchPath(inputs, environment.get('PATH') || DEFAULT_PATH));
  if (fitting?.binding)
    environment.set('HOST', fitting.binding.address).set('PORT', `${fitting.binding.port}`);
  if (fitting?.moduleOptions) prepend(environment, 'JDK_JAVA_OPTIONS', fitting.moduleOptions.join(' '));
  if (inputs.start.kind !== 'java') addNodeSettings(environment, inputs);
  // A shell command may start either kind of VM, and each reads only its own variables.
  if (inputs.start.kind === 'shell') addJavaSettings(environment, inputs);
  const prefix = words(spec.jvm.launchCommand ?? '');
  return { prefix, command: commandOf(inputs), folder, environment, ...(fitting && { fitting }) };
}

function commandOf({ spec, start, folder, libraries, fitting }: LaunchInputs): string[] {
  switch (start.kind) {
    case 'shell':
    case 'script':
      return ['/bin/sh', '-c', start.command];
    case 'node':
      return ['node', start.main];
    case 'java': {
      const java = spec.jvm.javaHome ? join(spec.jvm.javaHome, 'bin', 'java') : 'java';
      // `-jar` ignores every class path but the JAR's own. Of the known kinds, only Spring Boot looks at one.
      const classPath = (start.framework?.name ?? 'spring') === 'spring' ? libraries : [];
      const main =
        classPath.length === 0 && start.path !== folder
          ? ['-jar', start.path]
          : ['-cp', [start.path, ...classPath].join(':'), start.mainClass];
      const derived = Object.entries(fitting?.properties ?? {}).map(([name, value]) => `-D${name}=${value}`);
      return [java, ...javaOptions(spec), ...derived, ...main, ...(fitting?.arguments ?? [])];
    }
  }
}

/** The controller's own `node` comes last, for a host that has no other. */
function searchPath({ spec, start, folder }: LaunchInputs, path: string): string {
  const { javaHome } = spec.jvm;
  const folders = path.split(':');
  if (start.kind === 'shell' && javaHome) folders.unshift(join(javaHome, 'bin'));
  if (start.kind === 'script') folders.unshift(join(folder, 'node_modules', '.bin'));
  if (!folders.includes(dirname(process.execPath))) folders.push(dirname(process.execPath));
  return folders.join(':');
}

function addNodeSettings(environment: Map<string, string>, { spec }: LaunchInputs): void {
  const bytes = parseSize(spec.jvm.maxHeapSize ?? '');
  if (bytes) prepend(environment, 'NODE_OPTIONS', `--max-old-space-size=${Math.ceil(bytes / 1024 ** 2)}`);
}

function addJavaSettings(environment: Map<string, string>, { spec, libraries }: LaunchInputs): void {
  // The `java` launcher splits this variable itself. It knows both kinds of quote, and no escapes.
  const quoted = javaOptions(spec).map((option) => `"${option.replaceAll('"', `"'"'"`)}"`);
  if (quoted.length > 0) prepend(environment, 'JDK_JAVA_OPTIONS', quoted.join(' '));
  if (libraries.length === 0) return;
  environment.set('CLASSPATH', [environment.get('CLASSPATH') ?? '.', ...libraries].join(':'));
}

function javaOptions(spec: ServerSpec): string[] {
  return [...jvmOptions(spec.jvm), ...sortedProperties(spec).map(([name, value]) => `-D${name}=${value}`)];
}

export function jvmOptions({ heapSize, maxHeapSize, stackSize, options }: JvmSpec): string[] {
  return [
    ...(heapSize ? [`-Xms${heapSize}`] : []),
    ...(maxHeapSize ? [`-Xmx${maxHeapSize}`] : []),
    ...(stackSize ? [`-Xss${stackSize}`] : []),
    ...options,
  ];
}

/** Of two options the later wins, so one that the user wrote into the variable still does. */
function prepend(environment: Map<string, string>, name: string, options: string): void {
  environment.set(name, `${options} ${environment.get(name) ?? ''}`.trim());
}
