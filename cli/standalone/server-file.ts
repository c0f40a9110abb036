// One file serves a standalone server's controller as both its host's and its domain's.
import type { Logger } from 'pino';
import { STANDALONE } from '../../shared/definitions/standalone/server.ts';
import { validateTree } from '../../shared/engine/validate.ts';
import { Refusal } from '../../shared/errors.ts';
import type { Resource } from '../../shared/model/resource.ts';
import type { HostSettings } from '../../shared/spec/controller-settings.ts';
import type { Machine } from '../../shared/spec/machine.ts';
import { declaredRuntime } from '../../shared/spec/runtime-choice.ts';
import { OWN, reword } from '../../shared/standalone/names.ts';
import { hostOf, settingsOf } from '../../shared/standalone/own-host.ts';
import { domainOf, savedPart, serverIn } from '../../shared/standalone/projection.ts';
import { scannersOf } from '../../shared/standalone/scanner-settings.ts';
import { ConfigurationFile } from '../../shared/storage/configuration-file.ts';
import type { History } from '../../shared/storage/history/history.ts';
import { review, within } from '../controller/review.ts';
import type { Setup } from '../controller/setup.ts';

const NO_WILDFLY = "WildFly's subsystems run only on WildFly. For that, set JBOSS_HOME to its folder.";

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
  review({ path: file.origin.source, tree: server, notices: noticesOf(file, machine) }, say);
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

/** WildFly gives all but the management settings their effect. */
function noticesOf(file: ConfigurationFile, machine: Machine): readonly string[] {
  const { tree } = file;
  const declared = declaredRuntime(domainOf(tree), OWN);
  if (declared === 'process') return file.notices;
  if (!machine.installation) return [...file.notices, NO_WILDFLY];
  return file.noticesOnWildFly;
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
