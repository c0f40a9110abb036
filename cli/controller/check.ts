import { existsSync, readdirSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { Refusal } from '../../shared/errors.ts';
import { HOME } from '../../shared/installation.ts';
import type { Machine } from '../../shared/spec/machine.ts';
import { readMachine } from '../../shared/spec/read-machine.ts';
import { field } from '../../shared/values/value.ts';
import { foldersOf } from './base-folder.ts';
import { type CheckedFile, readChecked } from './check/checked-file.ts';
import { Findings } from './check/findings.ts';
import { checkDomain, checkHost } from './check/rules.ts';
import { type FileKind, originOf } from './origin.ts';
import { publishingOf } from './publishing.ts';

export interface CheckOptions {
  readonly files: readonly string[];
  readonly domainConfig?: string;
  readonly hostConfig?: string;
  readonly properties: ReadonlyMap<string, string>;
}

/** Validates configuration files, and gives the exit code. It starts nothing and writes nothing. */
export async function runCheck(options: CheckOptions): Promise<number> {
  const machine = readMachine(options.properties);
  publishingOf(machine);
  const findings = new Findings();
  const files = await readFiles(options, machine, findings);

  const domains = files.filter(({ kind }) => kind === 'domain');
  const sound = domains.filter((domain) => checkDomain(domain, findings));
  for (const host of files.filter(({ kind }) => kind === 'host')) {
    const domain = domainOf(host, domains);
    await checkHost(host, domain && sound.includes(domain) ? domain : undefined, machine, findings);
  }
  return findings.print(files, machine);
}

/** The files that are named, else those that a start with the same flags would read. */
async function readFiles(
  options: CheckOptions,
  machine: Machine,
  findings: Findings,
): Promise<CheckedFile[]> {
  const { domainConfig, hostConfig } = options;
  const files: CheckedFile[] = [];
  const read = async (path: string, kind?: CheckedFile['kind']): Promise<void> => {
    try {
      files.push(await readChecked(path, kind));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      findings.refuse(error.message);
    }
  };

  for (const path of new Set(options.files)) await read(path);
  const byDefault = options.files.length === 0;
  if (byDefault || hostConfig) await read(configured(machine, 'host', hostConfig), 'host');
  if (domainConfig || (byDefault && !files.some(isSlave))) {
    await read(configured(machine, 'domain', domainConfig), 'domain');
  }
  return files;
}

/** A folder with no configuration of its own would get the templates. */
function configured(machine: Machine, kind: FileKind, name: string | undefined): string {
  const folders = foldersOf(machine);
  const hasOwn =
    existsSync(folders.config) && readdirSync(folders.config).some((file) => file.endsWith('.xml'));
  return originOf(hasOwn ? folders : { ...folders, config: join(HOME, 'configuration') }, kind, name).source;
}

function isSlave({ configuration }: CheckedFile): boolean {
  return field(field(configuration.tree.attributes, 'domain-controller'), 'remote') !== null;
}

/** Among several domains, a host belongs to the only one in its folder. */
function domainOf(host: CheckedFile, domains: readonly CheckedFile[]): CheckedFile | undefined {
  const folderOf = ({ path }: CheckedFile): string => resolve(dirname(path));
  const near = domains.length > 1 ? domains.filter((domain) => folderOf(domain) === folderOf(host)) : domains;
  return near.length === 1 ? near[0] : undefined;
}
