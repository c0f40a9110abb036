// One file serves a standalone server's controller as both its host's and its domain's.
import type { Logger } from 'pino';
import { STANDALONE } from '../../shared/definitions/standalone/server.ts';
import { validateTree } from '../../shared/engine/validate.ts';
import { Refusal } from '../../shared/errors.ts';
import type { Resource } from '../../shared/model/resource.ts';
import type { HostSettings } from '../../shared/spec/controller-settings.ts';
import { reword } from '../../shared/standalone/names.ts';
import { hostOf, settingsOf } from '../../shared/standalone/own-host.ts';
import { domainOf, savedPart, serverIn } from '../../shared/standalone/projection.ts';
import { scannersOf } from '../../shared/standalone/scanner-settings.ts';
import { ConfigurationFile } from '../../shared/storage/configuration-file.ts';
import type { History } from '../../shared/storage/history/history.ts';
import { review, within } from '../controller/review.ts';
import type { Setup } from '../controller/setup.ts';

export interface ServerFile {
  readonly asHost: ConfigurationFile;
  readonly asDomain: ConfigurationFile;
  readonly settings: HostSettings;
}

/** Refuses a file that a controller could not start from. `say` is told what it asks for in vain. */
export async function readServerFile(
  from: History | string,
  { machine, suspended }: Pick<Setup, 'machine' | 'suspended'>,
  say: Logger,
): Promise<ServerFile> {
  const file = await ConfigurationFile.read(from, STANDALONE);
  const server = file.tree;
  review({ path: file.origin.source, tree: server, notices: file.notices }, say);
  const { host, settings } = reworded(() =>
    within(file, STANDALONE, () => {
      validateTree(STANDALONE, server);
      scannersOf(server, machine);
      return { host: hostOf(server, machine, suspended), settings: settingsOf(server, machine) };
    }),
  );
  return {
    asHost: file.seenAs(host, refuseChange),
    asDomain: file.seenAs(domainOf(server), (domain) => savedPart(serverIn(domain))),
    settings,
  };
}

function refuseChange(): Resource {
  throw new Refusal('A standalone server has no host to change.');
}

function reworded<Result>(work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw error instanceof Refusal ? new Refusal(reword(error.message)) : error;
  }
}
