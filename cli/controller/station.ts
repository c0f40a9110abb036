import { randomUUID } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Logger } from 'pino';
import { type ProcessRuntime, processRuntime } from '../../host-controller/process/runtime.ts';
import { messageOf } from '../../shared/errors.ts';
import type { Machine } from '../../shared/spec/machine.ts';
import { writeAtomically } from '../../shared/storage/atomic-file.ts';
import { ContentRepository } from '../../shared/storage/content.ts';
import type { Folders } from './base-folder.ts';

/** All that outlasts a reload. None of it depends on the configuration files. */
export interface Station {
  readonly uuid: string;
  readonly content: ContentRepository;
  readonly runtime: ProcessRuntime;
  /** The hosts that were connected to the last controller. */
  readonly hosts: readonly string[];
  readonly log: Logger;
}

/** What a controller that has stopped leaves to the next. */
export interface Legacy {
  /** Still running. */
  readonly servers: readonly string[];
  readonly hosts: readonly string[];
}

export async function openStation(folders: Folders, { environment }: Machine, log: Logger): Promise<Station> {
  const content = new ContentRepository(folders.content);
  const contentPath = (hash: string): string => content.path(hash);
  const runtime = processRuntime({ dataFolder: folders.data, contentPath, environment, log });
  return { uuid: await uuidOf(folders, log), content, runtime, hosts: [], log };
}

/** The station for the next controller, which takes over these servers in place of a dead controller's. */
export function handOver(station: Station, { servers, hosts }: Legacy): Station {
  return { ...station, hosts, runtime: { ...station.runtime, adopt: () => Promise.resolve(servers) } };
}

/** The file is WildFly's, so a host that monitoring already knows keeps its identity. */
async function uuidOf({ data }: Folders, log: Logger): Promise<string> {
  const path = join(data, 'kernel', 'process-uuid');
  const saved = (await readFile(path, 'utf8').catch(() => '')).trim();
  if (/^[\da-f-]{36}$/i.test(saved)) return saved;
  const uuid = randomUUID();
  await writeAtomically(path, `${uuid}\n`).catch((error: unknown) => {
    log.warn(`The host's uuid will change at the next start: ${messageOf(error)}`);
  });
  return uuid;
}
