import { type Logger, pino } from 'pino';
import { DOMAIN } from '../../shared/definitions/domain.ts';
import { HOST } from '../../shared/definitions/host.ts';
import { validateTree } from '../../shared/engine/validate.ts';
import { Refusal } from '../../shared/errors.ts';
import { checkHostName } from '../../shared/link/host-name.ts';
import type { FileChoice } from '../../shared/model/scope.ts';
import type { StandaloneReload } from '../../shared/operations/standalone/lifecycle.ts';
import type { HostSettings } from '../../shared/spec/controller-settings.ts';
import { hostSettings } from '../../shared/spec/host-settings.ts';
import type { Machine } from '../../shared/spec/machine.ts';
import { idleRemoteSettings } from '../../shared/spec/master-settings.ts';
import { readMachine } from '../../shared/spec/read-machine.ts';
import { ConfigurationFile } from '../../shared/storage/configuration-file.ts';
import { History, USUAL_LIMITS } from '../../shared/storage/history/history.ts';
import type { Origin } from '../../shared/storage/history/layout.ts';
import { isStandalone } from '../standalone/flags.ts';
import { readStandaloneMachine } from '../standalone/machine.ts';
import { readServerFile } from '../standalone/server-file.ts';
import { type Folders, foldersOf } from './base-folder.ts';
import type { Flags } from './flags.ts';
import { type FileKind, originOf, withSource } from './origin.ts';
import { tighten, warnIfOpen } from './privacy.ts';
import { checkPromotion, promotedOrigin } from './promotion.ts';
import { explodedDeployments, noticesOn, review, within } from './review.ts';

/** What a controller starts from, the first time or at a reload. */
export interface Setup {
  readonly flags: Flags;
  readonly machine: Machine;
  readonly folders: Folders;
  readonly adminOnly: boolean;
  /** A standalone server is to start suspended. */
  readonly suspended?: boolean;
  /** Absent where the flags decide. */
  readonly host?: Origin;
  readonly domain?: Origin;
}

export interface HostFile {
  readonly file: ConfigurationFile;
  readonly settings: HostSettings;
}

/** What the flags alone lead to, on the machine as it is now. */
export function flaggedSetup(flags: Flags, reading = { withStages: true }): Setup {
  const { adminOnly, properties } = flags;
  if (!isStandalone(flags)) {
    const machine = readMachine(properties, 'domain', reading);
    return { flags, machine, folders: foldersOf(machine), adminOnly };
  }
  const machine = readStandaloneMachine(properties, reading);
  return { flags, machine, folders: foldersOf(machine, 'standalone'), adminOnly, suspended: flags.suspended };
}

export async function readHostFile(setup: Setup, log: Logger): Promise<HostFile> {
  tighten(setup.folders);
  if (isStandalone(setup.flags)) {
    const { asHost, settings } = await readServerFile(historyOf(setup, 'host', log), setup, log);
    warnIfOpen(asHost, log);
    return { file: asHost, settings };
  }
  const file = await ConfigurationFile.read(historyOf(setup, 'host', log), HOST);
  const notices = [...noticesOn(setup.machine, file), ...idleRemoteSettings(file.tree)];
  review({ path: file.origin.source, tree: file.tree, notices }, log);
  const settings = within(file, HOST, () => hostSettings(file.tree, setup.machine));
  checkHostName(settings.name);
  warnIfOpen(file, log);
  return { file, settings };
}

export async function readDomainFile(setup: Setup, log: Logger): Promise<ConfigurationFile> {
  if (isStandalone(setup.flags)) {
    // What there is to say of the file was said when it was read as the host's.
    return (await readServerFile(historyOf(setup, 'domain', log), setup, pino({ enabled: false }))).asDomain;
  }
  await checkPromotion(setup);
  const file = await ConfigurationFile.read(historyOf(setup, 'domain', log), DOMAIN);
  review({ path: file.origin.source, tree: file.tree, notices: noticesOn(setup.machine, file) }, log);
  warnIfOpen(file, log);
  for (const warning of explodedDeployments(file.tree)) log.warn(warning);
  within(file, DOMAIN, () => validateTree(DOMAIN, file.tree));
  return file;
}

/** The setup that follows a controller which has been running on these files. */
export function setupAfter(
  setup: Setup,
  files: { readonly host: ConfigurationFile; readonly domain?: ConfigurationFile },
  reload: StandaloneReload,
): Setup {
  const next = (kind: FileKind, file: ConfigurationFile, { name, keepChanges }: FileChoice): Origin => {
    if (name !== undefined) return withSource(setup.folders, kind, file.origin, name);
    const isPristine = file.origin.readOnly && !keepChanges;
    return isPristine ? flaggedOrigin(setup, kind) : { ...file.origin, source: file.path };
  };
  if (!files.domain && reload.domain.name !== undefined) {
    throw new Refusal('This host is a slave, and has no domain file. Leave out domain-config.');
  }
  return {
    ...setup,
    adminOnly: reload.adminOnly,
    suspended: reload.suspended,
    host: next('host', files.host, reload.host),
    domain: files.domain ? next('domain', files.domain, reload.domain) : promotedOrigin(setup),
  };
}

function historyOf(setup: Setup, kind: FileKind, log: Logger): History {
  return new History(setup[kind] ?? flaggedOrigin(setup, kind), {
    versionsKept: count(setup.machine, 'jboss.config.current-history-length', USUAL_LIMITS.versionsKept),
    daysKept: count(setup.machine, 'jboss.config.history-days', USUAL_LIMITS.daysKept),
    now: Date.now,
    log,
  });
}

function flaggedOrigin({ flags, folders }: Setup, kind: FileKind): Origin {
  return originOf(folders, kind, flags[`${kind}Config`], flags.readOnly.has(kind));
}

function count({ properties }: Machine, property: string, standard: number): number {
  const text = properties.get(property);
  if (text === undefined) return standard;
  if (/^\d+$/.test(text)) return Number(text);
  throw new Refusal(`${property} must be a whole number, such as ${standard}, not '${text}'.`);
}
