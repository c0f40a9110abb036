import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { zip } from './archives.ts';
import { startDomain } from './domain.ts';
import { need } from './needs.ts';

export const { WILDFLY_HOME } = process.env;

/** For a controller whose servers are WildFly. A JVM that compiles less boots in half the time. */
export const WILDFLY_ENVIRONMENT = {
  JBOSS_HOME: WILDFLY_HOME,
  JAVA_TOOL_OPTIONS: '-XX:TieredStopAtLevel=1 -XX:+UseSerialGC',
};

/** JVMs are slow to start on a busy machine. */
export const SLOW = { timeout: 600_000 };
export const PATIENTLY = { timeout: 240_000, interval: 250 };

/** The least that serves a WAR. It boots in a few seconds. */
const WEB = {
  'org.jboss.as.ee': '<subsystem xmlns="urn:jboss:domain:ee:6.0"/>',
  'org.jboss.as.naming': '<subsystem xmlns="urn:jboss:domain:naming:2.0"/>',
  'org.jboss.as.logging': `<subsystem xmlns="urn:jboss:domain:logging:8.0">
                <file-handler name="FILE"><file relative-to="jboss.server.log.dir" path="server.log"/></file-handler>
                <root-logger><level name="INFO"/><handlers><handler name="FILE"/></handlers></root-logger>
            </subsystem>`,
  'org.wildfly.extension.io':
    '<subsystem xmlns="urn:jboss:domain:io:3.0"><worker name="default"/></subsystem>',
  'org.wildfly.extension.request-controller': '<subsystem xmlns="urn:jboss:domain:request-controller:1.0"/>',
  'org.wildfly.extension.undertow': `<subsystem xmlns="urn:jboss:domain:undertow:14.0">
                <byte-buffer-pool name="default"/>
                <buffer-cache name="default"/>
                <server name="default-server">
                    <http-listener name="default" socket-binding="http"/>
                    <host name="default-host" alias="localhost"/>
                </server>
                <servlet-container name="default"/>
            </subsystem>`,
};

export function needWildFly(context) {
  need(context, WILDFLY_HOME, 'an unpacked WildFly, named by WILDFLY_HOME');
}

/** The `edit` that makes the first profile a WildFly one. */
export function withWildFly(subsystems = {}) {
  const all = { ...WEB, ...subsystems };
  const extensions = Object.keys(all).map((module) => `<extension module="${module}"/>`);
  return (xml) =>
    xml
      .replace(
        '<profiles>',
        `<extensions>\n        ${extensions.join('\n        ')}\n    </extensions>\n    <profiles>`,
      )
      .replace(/<subsystem xmlns="urn:reeve[^>]*>/, () => Object.values(all).join('\n            '));
}

/** As `startDomain`, with WildFly servers. `subsystems` adds to the profile, by extension. */
export function startWildFlyDomain(layout, { subsystems = {}, flags = [], env = {} } = {}) {
  const edit = withWildFly(subsystems);
  return startDomain(layout, { edit, flags, env: { ...WILDFLY_ENVIRONMENT, ...env } });
}

/** A WAR that answers its version at `/CONTEXT/`. A broken one names a virtual host that no server has. */
export function war(version, { context = 'app', broken = false, files = {} } = {}) {
  const host = broken ? '<virtual-host>nowhere</virtual-host>' : '';
  return zip({
    // Undertow caches static files across deployments.
    [`${version}.html`]: version,
    'WEB-INF/web.xml': `<web-app><welcome-file-list><welcome-file>${version}.html</welcome-file></welcome-file-list></web-app>`,
    'WEB-INF/jboss-web.xml': `<jboss-web><context-root>${context}</context-root>${host}</jboss-web>`,
    ...files,
  });
}

/** Deploys or replaces `CONTEXT.war` on every group, through the CLI. */
export async function deployWar(domain, version, options = {}, more = '') {
  const path = join(domain.folder, version, `${options.context ?? 'app'}.war`);
  mkdirSync(join(path, '..'), { recursive: true });
  writeFileSync(path, await war(version, options));
  return domain.cli(`deploy ${path} --force --all-server-groups ${more}`);
}
