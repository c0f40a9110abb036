import { readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { Readable } from 'node:stream';
import PQueue from 'p-queue';
import { type Logger, pino } from 'pino';
import { codeOf, messageOf, Refusal } from '../../../shared/errors.ts';
import type { ManagementClient } from '../../../shared/management/client.ts';
import type { Caller } from '../../../shared/model/scope.ts';
import type { Mode } from '../../../shared/spec/read-installation.ts';
import { reword } from '../../../shared/standalone/names.ts';
import { copyTemplates } from '../../controller/base-folder.ts';
import { claim } from '../../controller/lock.ts';
import type { Flags } from '../../controller/flags.ts';
import { readable } from '../../controller/log.ts';
import { flaggedSetup } from '../../controller/setup.ts';
import { openStation, type Station } from '../../controller/station.ts';
import { wire, type Wired } from './wiring.ts';

export interface EmbeddedOptions {
  readonly flags: Flags;
  readonly emptyDomain: boolean;
  /** An empty domain file may take the place of one that has content. */
  readonly replaceDomain: boolean;
  /** Gets the controller's log. */
  readonly echo?: (text: string) => void;
}

export interface EmbeddedController extends ManagementClient {
  /** Resolves once the base folder is free. `close` does the same, and does not wait. */
  stop(): Promise<void>;
}

const CALLER: Caller = { user: '$local', realm: 'embedded', origin: 'embedded' };
const EMPTY = {
  domain: { root: 'domain', replacing: '--remove-existing-domain-config' },
  standalone: { root: 'server', replacing: '--remove-existing' },
} as const;

/** Starts a controller in this process. It holds the base folder, as any controller does. */
export async function startEmbedded(options: EmbeddedOptions): Promise<EmbeddedController> {
  const { flags } = options;
  const setup = flaggedSetup(flags);
  const { machine, folders } = setup;
  const release = await claim(folders).catch((error: unknown) => {
    throw new Refusal(
      `${folders.mode === 'domain' ? messageOf(error) : reword(messageOf(error))} To change what runs there, use: connect`,
    );
  });
  try {
    copyTemplates(folders);
    if (options.emptyDomain) {
      const file = resolve(folders.config, flags.domainConfig ?? `${folders.mode}.xml`);
      emptyFile(file, folders.mode, options.replaceDomain);
    }
    const station = await openStation(folders, machine, logTo(options.echo));
    return clientOf(await wire(setup, station), station, release);
  } catch (error) {
    release();
    throw error;
  }
}

function clientOf(first: Wired, station: Station, release: () => void): EmbeddedController {
  // After Ctrl-C the shell goes on while a change still writes its files. A stop or a reload must wait for it.
  const turns = new PQueue({ concurrency: 1 });
  let wired = first;
  let stopping: Promise<void> | undefined;
  const stop = (): Promise<void> => (stopping ??= turns.add(() => wired.close()).finally(release));

  async function reloadIfAsked(): Promise<void> {
    if (!wired.next) return;
    await wired.close();
    wired = await wire(wired.next, station);
  }

  return {
    execute: (request, onProgress) =>
      turns.add(async () => {
        await reloadIfAsked();
        return wired.management.execute(request, CALLER, onProgress);
      }),
    upload: (bytes) => wired.management.addContent(Readable.from(bytes), CALLER),
    stop,
    close: () => void stop().catch(() => undefined),
  };
}

function emptyFile(file: string, mode: Mode, replace: boolean): void {
  const { root, replacing } = EMPTY[mode];
  const text = `<?xml version="1.0" encoding="UTF-8"?>\n<${root} xmlns="urn:jboss:domain:20.0">\n</${root}>\n`;
  try {
    if (replace || readFileSync(file, { flag: 'a+' }).length === 0) return writeFileSync(file, text);
  } catch (error) {
    throw new Refusal(`${file} cannot be written: ${codeOf(error) ?? messageOf(error)}.`);
  }
  throw new Refusal(`${file} is there already. To replace it, add ${replacing}.`);
}

function logTo(echo: EmbeddedOptions['echo']): Logger {
  return pino(
    { timestamp: pino.stdTimeFunctions.isoTime, formatters: { level: (level) => ({ level }) } },
    { write: (json) => echo?.(readable(JSON.parse(json) as Parameters<typeof readable>[0], false)) },
  );
}
