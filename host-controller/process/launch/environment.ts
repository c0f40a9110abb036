import { join } from 'node:path';
import type { BindingSpec, DeploymentSpec, ServerSpec } from '../../../shared/spec/server-spec.ts';

export type Environment = Readonly<Record<string, string | undefined>>;

/** Reeve alone sets these. */
const OWN = /^(HOST|PORT|REEVE_.*)$/s;

/** These steer the shell, the loader or the VM, which a property such as `path` or `home` never means to. */
const SYSTEM = new Set([
  ...['PATH', 'HOME', 'USER', 'LOGNAME', 'SHELL', 'PWD', 'TMPDIR', 'LANG', 'LC_ALL'],
  ...['IFS', 'ENV', 'BASH_ENV', 'SHELLOPTS', 'BASHOPTS', 'PS4', 'LD_PRELOAD', 'LD_LIBRARY_PATH', 'LD_AUDIT'],
  ...['NODE_OPTIONS', 'NODE_PATH', 'JAVA_HOME', 'CLASSPATH'],
  ...['JAVA_TOOL_OPTIONS', 'JDK_JAVA_OPTIONS', '_JAVA_OPTIONS'],
]);

/** The controller's own settings and credentials. */
const CONTROLLERS_OWN = /^(REEVE_|CONSUL_HTTP_(TOKEN|TOKEN_FILE|AUTH)$)/;

/** What a server may have of the controller's variables. */
export function inheritedBy<Text>(
  { withheld = [] }: Pick<ServerSpec, 'withheld'>,
  environment: Readonly<Record<string, Text>>,
): Record<string, Text> {
  const isPassedOn = (name: string): boolean => !CONTROLLERS_OWN.test(name) && !withheld.includes(name);
  return Object.fromEntries(Object.entries(environment).filter(([name]) => isPassedOn(name)));
}

export function userVariables({ user }: ServerSpec): Environment {
  return user ? { USER: user.name, LOGNAME: user.name, HOME: user.home } : {};
}

/** The variables that every kind of process gets. Each source wins over those before it. */
export function environmentOf(
  spec: ServerSpec,
  deployment: DeploymentSpec,
  inherited: Environment,
): Map<string, string> {
  const variables = new Map<string, string>();
  const offer = (name: string, value: string | undefined): void => {
    if (value !== undefined && !OWN.test(name)) variables.set(name, value);
  };
  for (const [name, value] of Object.entries(inheritedBy(spec, inherited))) offer(name, value);
  for (const [name, value] of Object.entries(userVariables(spec))) offer(name, value);
  offer('LOG_LEVEL', spec.log.level);
  for (const [name, { url, user, password }] of sortedByName(spec.datasources ?? {})) {
    offer(`${variableName(name)}_URL`, url);
    offer(`${variableName(name)}_USER`, user);
    offer(`${variableName(name)}_PASSWORD`, password);
  }
  for (const [name, value] of sortedProperties(spec)) {
    if (!SYSTEM.has(variableName(name))) offer(variableName(name), value);
  }
  offer('JAVA_HOME', spec.jvm.javaHome);
  for (const [name, value] of Object.entries(spec.jvm.environment)) offer(name, value);

  const binding = bindingOf(spec, deployment);
  if (binding) variables.set('HOST', binding.address).set('PORT', String(binding.port));
  for (const [name, { port }] of Object.entries(spec.sockets.bindings)) {
    variables.set(`REEVE_PORT_${variableName(name)}`, String(port));
  }
  return variables
    .set('REEVE_HOST_NAME', spec.host)
    .set('REEVE_SERVER_NAME', spec.name)
    .set('REEVE_SERVER_GROUP', spec.group)
    .set('REEVE_CONFIG', configFile(spec));
}

/** The system properties, datasources and `jvm` variables that do not reach the environment, because of their names. */
export function withheldNames(spec: ServerSpec): string[] {
  const isTaken = (variable: string): boolean => OWN.test(variable) || SYSTEM.has(variable);
  return [
    ...Object.keys(spec.properties).filter((name) => isTaken(variableName(name))),
    ...Object.keys(spec.datasources ?? {}).filter((name) => OWN.test(`${variableName(name)}_URL`)),
    ...Object.keys(spec.jvm.environment).filter((name) => OWN.test(name)),
  ];
}

export function bindingOf({ sockets }: ServerSpec, { process }: DeploymentSpec): BindingSpec | undefined {
  const name = process.binding;
  return name !== undefined && Object.hasOwn(sockets.bindings, name) ? sockets.bindings[name] : undefined;
}

export function configFile(spec: ServerSpec): string {
  return join(spec.folders.data, 'reeve-config.json');
}

export function sortedProperties(spec: ServerSpec): [string, string][] {
  return sortedByName(spec.properties);
}

/** In a fixed order, so that the order in a file is never a reason to restart. */
function sortedByName<Item>(items: Readonly<Record<string, Item>>): [string, Item][] {
  return Object.entries(items).sort(([a], [b]) => (a < b ? -1 : 1));
}

/** MicroProfile Config's rule. */
export function variableName(name: string): string {
  return name.replace(/[^A-Za-z0-9]/g, '_').toUpperCase();
}
