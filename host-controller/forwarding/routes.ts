import { messageOf, Refusal } from '../../shared/errors.ts';
import { collectorText, FORWARD_PROPERTY, parseCollector } from '../../shared/forwarding/collector.ts';
import { childrenOf, resource, type Resource } from '../../shared/model/resource.ts';
import { LayeredProperties } from '../../shared/spec/layered-properties.ts';
import { Resolved } from '../../shared/spec/resolved.ts';
import type { ServerSpec } from '../../shared/spec/server-spec.ts';
import { defineProperties } from '../../shared/spec/system-properties.ts';
import type { HostModel } from '../host-model.ts';

/** One log of one server, and where it goes. */
export interface Route {
  readonly collector: string;
  readonly host: string;
  readonly group: string;
  readonly server: string;
  readonly folder: string;
  /** WildFly's own log. Absent for what the server's processes print. */
  readonly file?: string;
}

export interface Routing {
  readonly routes: readonly Route[];
  /** By server: why its setting cannot be used. */
  readonly faults: ReadonlyMap<string, string>;
  /** All that the model names for this host, even with no server left to send to it. */
  readonly collectors: ReadonlySet<string>;
}

/** The same for two routes of one log. */
export function keyOf({ server, folder, file }: Route): string {
  return JSON.stringify([server, folder, file]);
}

/** A server that waits for a restart has the logs of the spec that it runs, and of the one that it will. */
export function routingOf(model: HostModel, running: (server: string) => ServerSpec | undefined): Routing {
  const routes: Route[] = [];
  const faults = new Map<string, string>();
  const collectors = new Set<string>();
  // A server with no name and no settings stands for the host.
  for (const [server, config] of [['', resource()] as const, ...model.servers]) {
    try {
      const collector = collectorOf(model, server, config);
      if (collector === undefined) continue;
      collectors.add(collector);
      for (const spec of server ? [model.trySpec(server), running(server)] : []) {
        if (spec && !(spec instanceof Refusal)) routes.push(...routesOf(spec, collector));
      }
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (server) faults.set(server, messageOf(error));
    }
  }
  return { routes, faults, collectors };
}

function routesOf({ host, group, name, folders, wildfly, log }: ServerSpec, collector: string): Route[] {
  const output = { collector, host, group, server: name, folder: folders.log };
  return wildfly && log.file !== undefined ? [output, { ...output, file: log.file }] : [output];
}

function collectorOf(model: HostModel, name: string, config: Resource): string | undefined {
  const properties = new LayeredProperties(model.machine);
  const domain = new Resolved(model.domain, [], properties.resolve);
  const host = new Resolved(model.host, [['host', model.name]], properties.resolve);
  const server = new Resolved(config, [...host.address, ['server-config', name]], properties.resolve);
  const group = domain.child('server-group', server.text('group') ?? '');
  const isSet = [domain, group, host, server].some((level) =>
    childrenOf(level?.resource, 'system-property').has(FORWARD_PROPERTY),
  );
  if (isSet) defineProperties(properties, { domain, group, host, server });
  const collector = parseCollector(properties.get(FORWARD_PROPERTY) ?? '');
  return collector && collectorText(collector);
}
