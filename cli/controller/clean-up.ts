import { contentInReach } from '../../domain-controller/revisions/record.ts';
import { storedParts } from '../../host-controller/content-supply.ts';
import { SYSTEM_CLOCK } from '../../shared/clock.ts';
import { Refusal } from '../../shared/errors.ts';
import { Cleaner } from '../../shared/storage/clean-up/cleaner.ts';
import { HeldContent } from '../../shared/storage/clean-up/held-content.ts';
import { namedByTree } from '../../shared/storage/clean-up/named.ts';
import { cleanUpSettings } from '../../shared/storage/clean-up/settings.ts';
import type { ConfigurationFile } from '../../shared/storage/configuration-file.ts';
import type { Parts } from './parts.ts';
import type { Setup } from './setup.ts';
import type { Station } from './station.ts';

export interface CleanUp {
  close(): Promise<void>;
}

/** Comes after the servers have been adopted, since only then is it known what they run. */
export function startCleanUp(
  { folders, machine }: Setup,
  { content, uuid, log }: Station,
  parts: Parts,
  hostFile: ConfigurationFile,
): CleanUp {
  const { host, domainFile } = parts;
  const origins = [hostFile, domainFile].flatMap((file) => file?.origin ?? []);
  const held = new HeldContent(host.supply.provided);
  const settings = cleanUpSettings(machine.properties);
  const cleaner = new Cleaner({
    ...settings,
    repository: content,
    user: { uuid, host: host.registration().name, data: folders.data },
    configuration: [folders.config, ...origins.flatMap((it) => [it.source, it.main, it.historyFolder])],
    inReach: async () =>
      contentInReach((await parts.revisions?.list(Infinity)) ?? [], settings.revisionsKept),
    needs: () => needsOf(parts, held),
    clock: SYSTEM_CLOCK,
    log,
  });
  const { onDomain } = host;
  host.onDomain = (domain) => {
    cleaner.record(domain.revision, domain.tree);
    onDomain?.(domain);
  };
  content.cleanUp = () => cleaner.pass();
  return cleaner;
}

function needsOf({ host, domain }: Parts, held: HeldContent): (hash: string) => boolean {
  if (host.domain.revision === 0) throw new Refusal('it has not yet had the domain from its master.');
  held.update(host.registration().pending);
  return (hash) =>
    held.has(hash) ||
    [host.domain.tree, ...domain.treesInUse].some((tree) => namedByTree(tree).has(hash)) ||
    host.fleet.specs.some((spec) => storedParts(spec).some((part) => part.hash === hash));
}
