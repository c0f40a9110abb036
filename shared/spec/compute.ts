import { OperationError } from '../model/operation.ts';
import { resource, type Resource } from '../model/resource.ts';
import { accountOf, withKeys } from './confinement.ts';
import { datasourcesOf } from './datasources.ts';
import { deploymentsOf } from './deployments.ts';
import { foldersOf } from './folders.ts';
import { haproxyOf } from './haproxy.ts';
import { hostCredentialsOf } from './host-credentials.ts';
import { hostNameOf } from './host-name.ts';
import { jvmOf } from './jvm.ts';
import { LayeredProperties } from './layered-properties.ts';
import { logOf } from './log.ts';
import { type Levels, levelsOf, referenced, subsystemsOf } from './levels.ts';
import type { Machine } from './machine.ts';
import { Paths } from './paths.ts';
import { overlay, Resolved } from './resolved.ts';
import { runtimeOf } from './runtime-choice.ts';
import { RuntimeSettings } from './runtime-settings.ts';
import type { ServerFolders, ServerSpec } from './server-spec.ts';
import { settingsOf } from './settings.ts';
import { socketsOf } from './sockets.ts';
import { defineStage, requireKnownStage, type Staging } from './stage.ts';
import { defineProperties, systemPropertiesOf } from './system-properties.ts';
import { wildflyOf } from './wildfly.ts';

/**
 * All that one server needs to run. The server's own settings win over its host's, those over its
 * group's, those over the domain's, and all over the host's `-D`, and that over the stage files.
 * Throws an OperationError.
 */
export function serverSpec(
  domain: Resource,
  host: Resource,
  server: string,
  hostName: string,
  machine: Machine,
): ServerSpec {
  const properties = new LayeredProperties(machine);
  try {
    const levels = levelsOf(
      new Resolved(domain, [], properties.resolve),
      new Resolved(host, [['host', hostName]], properties.resolve),
      server,
    );
    const staging = defineStage(properties, defineProperties(properties, levels));
    return withKeys(specOf(levels, properties, staging), machine);
  } catch (error) {
    if (!(error instanceof OperationError)) throw error;
    throw new OperationError(`Server ${hostName}/${server} cannot run. ${error.message}`);
  }
}

/**
 * The folders of a server, even of one that no longer fits the domain. Without `domain` they are
 * found as if neither the domain nor the group set a property that moves them.
 */
export function serverFolders(
  host: Resource,
  server: string,
  machine: Machine,
  domain: Resource = resource(),
): ServerFolders {
  const properties = new LayeredProperties(machine);
  const root = new Resolved(domain, [], properties.resolve);
  const ownHost = new Resolved(host, [['host', hostNameOf(host, machine)]], properties.resolve);
  const config =
    ownHost.child('server-config', server) ??
    new Resolved(resource(), [...ownHost.address, ['server-config', server]], properties.resolve);
  const group = root.child('server-group', config.text('group') ?? '');
  const levels = defineProperties(properties, { domain: root, group, host: ownHost, server: config });
  try {
    defineStage(properties, levels);
  } catch (error) {
    // Its own stage cannot be told, so the host's stands in.
    if (!(error instanceof OperationError)) throw error;
  }
  return foldersOf(properties);
}

function specOf(levels: Levels, properties: LayeredProperties, staging: Staging): ServerSpec {
  const { domain, group, host, server } = levels;
  const profile = referenced(group, 'profile', domain, 'profile');
  const subsystems = subsystemsOf(domain, profile);
  const runtimeName = runtimeOf(domain.resource, profile.name, properties.machine);
  requireKnownStage(staging, properties.machine, runtimeName);
  const credentials = hostCredentialsOf(host.resource, properties.machine);
  const systemProperties = systemPropertiesOf(properties, credentials.properties);
  const runtime = new RuntimeSettings(domain, profile, runtimeName);
  const paths = new Paths(overlay([domain, host, server], 'path'), properties, host.name);
  const network = { hostName: host.name, nics: properties.machine.nics, properties };
  const { interfaces, sockets } = socketsOf(levels, network);
  const folders = foldersOf(properties);
  const datasources = datasourcesOf(subsystems.get('datasources'));
  const user = accountOf(host, runtime, properties.machine);

  const spec: ServerSpec = {
    name: server.name,
    host: host.name,
    group: group.name,
    profile: profile.name,
    runtime: runtimeName,
    ...(runtime.drain && { drain: runtime.drain }),
    ...(user && { user }),
    ...(credentials.variables.length > 0 && { withheld: credentials.variables }),
    folders,
    properties: systemProperties,
    ...(staging.stage && { stage: staging.stage }),
    paths: paths.all(),
    interfaces,
    sockets,
    jvm: jvmOf(levels),
    settings: settingsOf(subsystems),
    log: logOf(subsystems.get('logging'), runtime, folders.log, paths.all()),
    ...(datasources && { datasources }),
    deployments: deploymentsOf(levels, runtime, paths, sockets),
  };
  if (runtimeName === 'process') return spec;
  if (runtimeName === 'haproxy') return { ...spec, haproxy: haproxyOf(host, runtime, spec) };
  return { ...spec, wildfly: wildflyOf(levels, subsystems, runtime, properties.machine, spec) };
}
