// Sets what a folder holds beside what the server has.
import { join } from 'node:path';
import { textOf } from '../../../shared/engine/attributes.ts';
import { childrenOf, type Resource, resourceAt } from '../../../shared/model/resource.ts';
import { SCANNING } from '../../../shared/standalone/names.ts';
import { scannerOf } from '../../../shared/standalone/projection.ts';
import type { ScannerSettings } from '../../../shared/standalone/scanner-settings.ts';
import { field } from '../../../shared/values/value.ts';
import { itemsOf } from '../../../shared/xml/codecs.ts';
import type { Entry } from './decide.ts';
import { type Find, findAll, type Inspector, isXml } from './listing.ts';
import type { Placed } from './markers.ts';

export async function survey(
  settings: ScannerSettings,
  server: Resource,
  inspector: Inspector,
): Promise<Placed[]> {
  const finds = await findAll(settings.folder);
  const deployments = childrenOf(server, 'deployment');
  const scanners = childrenOf(resourceAt(server, [['subsystem', SCANNING]]), 'scanner');
  const own = [...deployments].filter(([name, deployment]) => {
    const owner = scannerOf(deployment);
    // A scanner that takes the place of one that was removed goes on with its deployments.
    const isLeft = owner !== undefined && !scanners.has(owner) && finds.get(name)?.markers.has('deployed');
    return owner === settings.name || isLeft;
  });
  const holdings = new Map(own.map(([name, deployment]) => [name, heldOf(name, deployment)]));
  inspector.keepOnly(finds.values());

  const entries: Placed[] = [];
  for (const name of new Set([...finds.keys(), ...holdings.keys()])) {
    const find: Find = finds.get(name) ?? { name, path: join(settings.folder, name), markers: new Map() };
    const [held, { path, markers }] = [holdings.get(name), find];
    const isSettled =
      markers.has('deployed') === (held !== undefined) &&
      !markers.has('dodeploy') &&
      !markers.has('isdeploying');
    const content = await inspector.contentOf(find, settings.auto.exploded || !isSettled, held?.stamp);
    entries.push({ name, path, markers, content, held, isTaken: !held && deployments.has(name) });
  }
  return entries;
}

function heldOf(name: string, { attributes }: Resource): Entry['held'] {
  const isFolder = field(itemsOf(field(attributes, 'content'))[0], 'path') !== null;
  return {
    kind: isFolder ? 'exploded' : isXml(name) ? 'xml' : 'zipped',
    stamp: textOf(attributes, 'stamp') ?? '',
    enabled: attributes.enabled === true,
  };
}
