import { resolve } from 'node:path';
import { folderNameFault } from '../definitions/folder-name.ts';
import type { Properties } from '../values/expressions.ts';
import type { LayeredProperties } from './layered-properties.ts';
import type { Resolved } from './resolved.ts';
import type { ServerFolders } from './server-spec.ts';

const BASE = 'jboss.server.base.dir';

/** Each folder's name, the server's property for it, and the host's. */
const KINDS = [
  ['log', 'jboss.server.log.dir', 'jboss.domain.log.dir'],
  ['data', 'jboss.server.data.dir', 'jboss.domain.data.dir'],
  ['tmp', 'jboss.server.temp.dir', 'jboss.domain.temp.dir'],
] as const;

export const SERVER_FOLDER_PROPERTIES: readonly string[] = [
  BASE,
  'jboss.server.config.dir',
  ...KINDS.map(([, property]) => property),
];

/** Where a property moves a folder, the server gets one of its own inside, so that no two share one. */
export function defineFolders(properties: LayeredProperties, host: Resolved, server: Resolved): void {
  const { name } = server;
  const fault = folderNameFault(name);
  if (fault) throw server.fault('name', `It is refused, since ${fault}.`);

  if (host.flag('standalone')) {
    // They are settled before its file is read, so no system property moves them.
    for (const folder of SERVER_FOLDER_PROPERTIES)
      properties.define(folder, () => standardFolder(properties.machine.properties, folder));
    return;
  }
  properties.define(BASE, () => {
    const moved = properties.get(BASE);
    if (moved && server.child('system-property', BASE)) return absolute(properties, moved);
    return absolute(properties, moved || standardFolder(properties, 'jboss.domain.servers.dir'), name);
  });
  properties.define('jboss.server.config.dir', () => {
    const moved = properties.get('jboss.server.config.dir');
    return moved ? absolute(properties, moved) : resolve(standardFolder(properties, BASE), 'configuration');
  });
  for (const [folder, property, hostProperty] of KINDS) {
    properties.define(property, () => {
      const moved = properties.get(property);
      if (groupedByType(host)) {
        return absolute(properties, moved || standardFolder(properties, hostProperty), 'servers', name);
      }
      return moved ? absolute(properties, moved, name) : resolve(standardFolder(properties, BASE), folder);
    });
  }
}

export function foldersOf(properties: Properties): ServerFolders {
  return {
    base: standardFolder(properties, BASE),
    log: standardFolder(properties, 'jboss.server.log.dir'),
    data: standardFolder(properties, 'jboss.server.data.dir'),
    tmp: standardFolder(properties, 'jboss.server.temp.dir'),
  };
}

/** A relative path starts at the installation, so that it does not depend on where a host is started. */
export function absolute(properties: Properties, ...parts: string[]): string {
  return resolve(standardFolder(properties, 'jboss.home.dir'), ...parts);
}

function standardFolder(properties: Properties, name: string): string {
  const folder = properties.get(name);
  if (folder === undefined) throw new Error(`the machine has no ${name}`);
  return folder;
}

function groupedByType(host: Resolved): boolean {
  const grouping = host.parsed('directory-grouping', 'by-server or by-type', (text) =>
    ['by-server', 'by-type'].find((known) => known === text.toLowerCase()),
  );
  return grouping === 'by-type';
}
