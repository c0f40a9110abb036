import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { Readable } from 'node:stream';
import { type Logger, pino } from 'pino';
import { codeOf, messageOf, Refusal } from '../../../shared/errors.ts';
import type { ManagementClient } from '../../../shared/management/client.ts';
import type { Caller } from '../../../shared/model/scope.ts';
import type { Machine } from '../../../shared/spec/machine.ts';
import { claim, copyTemplates, foldersOf } from '../../controller/base-folder.ts';
import { readable } from '../../controller/log.ts';
import { type Files, wire, type Wired } from './wiring.ts';

export interface EmbeddedOptions extends Files {
  readonly machine: Machine;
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
const EMPTY_DOMAIN =
  '<?xml version="1.0" encoding="UTF-8"?>\n<domain xmlns="urn:jboss:domain:20.0">\n</domain>\n';

/** Starts a controller in this process. It holds the base folder, as any controller does. */
export async function startEmbedded(options: EmbeddedOptions): Promise<EmbeddedController> {
  const folders = foldersOf(options.machine);
  await claim(folders).catch((error: unknown) => {
    throw new Refusal(`${messageOf(error)} A controller that runs is edited with: connect`);
  });
  // The claim is a socket that others reach by this name.
  const release = (): void => rmSync(join(folders.data, 'controller.lock'), { force: true });
  try {
    copyTemplates(folders);
    if (options.emptyDomain)
      emptyDomain(resolve(folders.config, options.domainConfig), options.replaceDomain);
    return clientOf(await wire(options, options.machine, folders, logTo(options.echo)), release);
  } catch (error) {
    release();
    throw error;
  }
}

function clientOf({ management, close }: Wired, release: () => void): EmbeddedController {
  let requests: Promise<unknown> = Promise.resolve();
  let stopping: Promise<void> | undefined;
  // After Ctrl-C the shell has gone on, while a change may still be writing its files.
  const stop = (): Promise<void> => (stopping ??= requests.then(close).finally(release));
  return {
    execute(request, onProgress) {
      const response = management.execute(request, CALLER, onProgress);
      requests = Promise.allSettled([requests, response]).then(() => undefined);
      return response;
    },
    upload: (bytes) => management.addContent(Readable.from(bytes), CALLER),
    stop,
    close: () => void stop().catch(() => undefined),
  };
}

function emptyDomain(file: string, replace: boolean): void {
  try {
    if (replace || readFileSync(file, { flag: 'a+' }).length === 0) return writeFileSync(file, EMPTY_DOMAIN);
  } catch (error) {
    throw new Refusal(`${file} cannot be written: ${codeOf(error) ?? messageOf(error)}.`);
  }
  throw new Refusal(`${file} is there already. To replace it, add --remove-existing-domain-config.`);
}

function logTo(echo: EmbeddedOptions['echo']): Logger {
  return pino(
    { timestamp: pino.stdTimeFunctions.isoTime, formatters: { level: (level) => ({ level }) } },
    { write: (json) => echo?.(readable(JSON.parse(json) as Parameters<typeof readable>[0], false)) },
  );
}
