// What the operator and the app have said themselves.
import type { BindingSpec, ServerSpec } from '../../../../shared/spec/server-spec.ts';
import { type PackagedSettings, settingKey } from '../../content/packaged-settings.ts';
import { bindingOf, variableName } from '../environment.ts';
import { words } from '../words.ts';
import type { FittingInputs } from './fitting.ts';

export type Lookup = (name: string) => string | undefined;

export interface Sockets {
  readonly http: BindingSpec | undefined;
  readonly https: BindingSpec;
  readonly management: BindingSpec;
}

const MAX_PORT = 65_535;
/** The kernel picks a port, which is the only way never to meet another server's. */
const ANY_PORT: BindingSpec = { interface: '', address: '127.0.0.1', port: 0, fixed: true };

/** The operator's value for a property, from wherever a JVM would take it first. */
export function givenIn({ properties, jvm }: ServerSpec): Lookup {
  const { JAVA_TOOL_OPTIONS = '', JDK_JAVA_OPTIONS = '' } = jvm.environment;
  const options = [...words(JAVA_TOOL_OPTIONS), ...words(JDK_JAVA_OPTIONS), ...jvm.options];
  return (name) =>
    properties[name] ??
    options.findLast((option) => option.startsWith(`-D${name}=`))?.slice(name.length + 3) ??
    jvm.environment[variableName(name)] ??
    jvm.environment[variableName(settingKey(name))];
}

/** The operator's value, else the app's own. The last of the profiles wins. */
export function settingsOf(given: Lookup, packaged: PackagedSettings, profiles: string): Lookup {
  const prefixes = ['', ...profiles.split(',').map((profile) => `%${profile.trim()}.`)];
  return (name) => {
    const own = prefixes.map((prefix) => packaged[settingKey(prefix + name)]).findLast(isDefined);
    const expand = (whole: string, key: string, fallback?: string): string => given(key) ?? fallback ?? whole;
    return given(name) ?? own?.replace(/\$\{([^:{}]+)(?::([^{}]*))?\}/g, expand);
  };
}

/** A JAR's second ports come from bindings that are named after its first. */
export function socketsOf({ spec, deployment }: FittingInputs): Sockets {
  const { bindings } = spec.sockets;
  const first = deployment.process.binding;
  const named = (usual: string, suffix: string): BindingSpec =>
    (first !== undefined && bindings[first === 'http' ? usual : `${first}-${suffix}`]) || ANY_PORT;
  return {
    http: bindingOf(spec, deployment),
    https: named('https', 'https'),
    management: named('app-management', 'management'),
  };
}

/** A binding with the operator's address and port. A port that could not be watched is passed over. */
export function moved(binding: BindingSpec, address?: string, port?: string, offset = 0): BindingSpec {
  const number = /^\s*\d+\s*$/.test(port ?? '') ? Number(port) : 0;
  const isUsable = number > 0 && number + offset > 0 && number + offset <= MAX_PORT;
  return { ...binding, address: address || binding.address, port: isUsable ? number + offset : binding.port };
}

/** Joins the parts of a URL's path. */
export function pathOf(...parts: (string | undefined)[]): string {
  return `/${parts.join('/')}`.replace(/\/+/g, '/').replace(/(?<=.)\/$/, '');
}

function isDefined(value: string | undefined): boolean {
  return value !== undefined;
}
