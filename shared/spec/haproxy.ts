import { resolve } from 'node:path';
import { matchOf, ROUTE, sameRequests } from '../definitions/routes.ts';
import { type Resolved, SettingError } from './resolved.ts';
import type { RuntimeSettings } from './runtime-settings.ts';
import type { BindingSpec, OsAccount, ProcessSpec, ServerSpec } from './server-spec.ts';

/** The name of a balancer's one process. */
export const HAPROXY = 'HAProxy';

export interface HaproxySpec {
  /** A path, or a name to look for. */
  readonly binary: string;
  /** Of its workers. The master stays the controller's, to bind ports and read the certificate. */
  readonly user?: OsAccount;
  readonly http: BindingSpec;
  /** `certificate` is the absolute path of a PEM file. */
  readonly https?: BindingSpec & { readonly certificate: string };
  readonly routes: readonly RouteSpec[];
  readonly responseTimeout: number;
  readonly maxConnections: number;
  readonly accessLog: boolean;
  /** How its process is watched. */
  readonly rules: ProcessSpec;
}

export interface RouteSpec {
  readonly name: string;
  readonly group: string;
  /** A name or a runtime name. */
  readonly deployment?: string;
  /** In lower case. It may begin with `*.`. */
  readonly host?: string;
  /** Never ends in a slash. */
  readonly path?: string;
  readonly sticky: boolean;
}

export function haproxyOf(host: Resolved, runtime: RuntimeSettings, spec: ServerSpec): HaproxySpec {
  if (host.flag('standalone'))
    throw new SettingError('The haproxy runtime routes to server groups, so it needs a domain.');
  const rules = runtime.processOf();
  const certificate = runtime.text('certificate');
  const binary = runtime.text('binary') ?? 'haproxy';
  const located = (path: string): string => resolve(spec.paths['jboss.domain.config.dir'] ?? '', path);
  return {
    binary: binary.includes('/') ? located(binary) : binary,
    ...(spec.user && { user: spec.user }),
    http: bindingOf(spec, rules.binding ?? 'http'),
    ...(certificate && { https: { ...bindingOf(spec, 'https'), certificate: located(certificate) } }),
    routes: routesOf(runtime.routes),
    responseTimeout: runtime.duration('response-timeout'),
    maxConnections: runtime.count('max-connections'),
    accessLog: runtime.flag('access-log'),
    rules,
  };
}

function bindingOf({ sockets }: ServerSpec, name: string): BindingSpec {
  const binding = Object.hasOwn(sockets.bindings, name) ? sockets.bindings[name] : undefined;
  if (binding && binding.port !== 0) return binding;
  const path = `/socket-binding-group=${sockets.group}/socket-binding=${name}`;
  throw new SettingError(
    binding
      ? `HAProxy cannot listen on port 0. Give ${path} a port.`
      : `HAProxy would listen on the socket binding ${name}, which ${sockets.group} does not have. ` +
          `Run ${path}:add(port=PORT)`,
  );
}

function routesOf(sources: readonly Resolved[]): RouteSpec[] {
  const seen = new Map<string, string>();
  const routes = sources.map((source) => {
    const match = matchOf(checked(source, 'host'), checked(source, 'path'));
    const rival = seen.get(JSON.stringify(match));
    if (rival !== undefined) throw new SettingError(`${sameRequests(rival, source.name)}.`);
    seen.set(JSON.stringify(match), source.name);
    const deployment = source.text('deployment');
    return {
      name: source.name,
      group: source.required('group'),
      ...(deployment && { deployment }),
      ...match,
      sticky: source.flag('sticky') ?? false,
    };
  });
  return routes.sort((a, b) => (a.name < b.name ? -1 : 1));
}

/** What an expression comes to must pass the check that a literal value would have had to. */
function checked(route: Resolved, attribute: string): string | undefined {
  const text = route.text(attribute);
  const fault = text === undefined ? undefined : ROUTE.attributes[attribute]?.check?.(text);
  if (fault) throw route.fault(attribute, `It comes to ${JSON.stringify(text)}, but ${fault}.`);
  return text;
}
