import { randomUUID } from 'node:crypto';
import { closeSync } from 'node:fs';
import { requireFreePort } from '../process/health/port.ts';
import { checkLaunch } from '../process/launch/check.ts';
import { inheritedBy, userVariables } from '../process/launch/environment.ts';
import { handedOver } from '../process/launch/handover.ts';
import type { Launch } from '../process/launch/launch.ts';
import { loadSpawn } from '../process/launch/spawn.ts';
import type { Host, Readied } from '../process/launcher.ts';
import { enabled, fingerprintOf, JVM } from '../process/plan.ts';
import { makeFolders } from '../servers/account/shared-folders.ts';
import type { OutputLog } from '../servers/output/output-log.ts';
import { configurationLink, furnish, linkConfiguration, provideContent } from './folder.ts';
import { launchOf } from './launch.ts';
import { resourcesOf, type WildFlyServerSpec } from './resources.ts';
import { openedXml } from './secrets.ts';
import { standaloneXml } from './standalone-xml.ts';

/** Refuses a launch that is bound to fail. */
export async function checkedLaunch(spec: WildFlyServerSpec, host: Host, suspended = false): Promise<Launch> {
  const { installation, launchProperties, bootProperties } = spec.wildfly;
  const atBoot = Object.entries(spec.properties).filter(([name]) => bootProperties.includes(name));
  const launch = await launchOf({
    title: `Server:${spec.name}`,
    installation: { ...installation, environment: inheritedBy(spec, installation.environment) },
    folders: spec.folders,
    jvm: spec.jvm,
    properties: { ...launchProperties, ...Object.fromEntries(atBoot) },
    variables: {
      ...inheritedBy(spec, host.environment),
      ...userVariables(spec),
      REEVE_HOST_NAME: spec.host,
      REEVE_SERVER_NAME: spec.name,
      REEVE_SERVER_GROUP: spec.group,
    },
    link: configurationLink(spec),
    moduleOptions: spec.jvm.moduleOptions,
    parameters: spec.wildfly.gracefulStartup ? [] : ['--graceful-startup=false'],
    startMode: suspended ? 'suspend' : 'normal',
  });
  checkLaunch(launch);
  return launch;
}

/** Does all that comes before the spawn of a server's JVM. */
export async function ready(
  spec: WildFlyServerSpec,
  suspended: boolean,
  host: Host,
  output: OutputLog,
): Promise<Readied> {
  const { folders, wildfly, sockets } = spec;
  const subsystems = Object.fromEntries(
    Object.entries(wildfly.subsystems).map(([name, { xml }]) => [name, xml]),
  );
  const [spawn, launch] = await Promise.all([loadSpawn(), checkedLaunch(spec, host, suspended)]);
  const xml = standaloneXml({ resources: resourcesOf(spec), subsystems, deployments: enabled(spec) });
  await makeFolders(spec);
  await furnish(folders, openedXml(xml, spec), spec.user);
  const handed = await handedOver(launch, spec, JVM);
  await linkConfiguration(spec);
  await provideContent(spec, (hash) => host.contentPath(hash));
  if (sockets.bindings.http && subsystems.undertow?.includes('socket-binding="http"'))
    await requireFreePort(sockets.bindings.http);

  const token = `${host.records.tokenPrefix}${fingerprintOf({ spec, contents: new Map() }, JVM)}.${randomUUID()}`;
  return {
    token,
    position: await output.position(folders.log),
    spawn: () => {
      const descriptor = output.open(folders.log);
      try {
        return spawn(handed, token, descriptor);
      } finally {
        closeSync(descriptor);
      }
    },
  };
}
