import { join, resolve } from 'node:path';
import { defaultStandaloneFolder } from '../../shared/installation.ts';
import type { Machine } from '../../shared/spec/machine.ts';
import { readConf } from '../../shared/spec/read-installation.ts';
import { readMachine } from '../../shared/spec/read-machine.ts';

const FOLDERS = [
  ['config', 'base', 'configuration'],
  ['data', 'base', 'data'],
  ['log', 'base', 'log'],
  ['temp', 'base', 'tmp'],
  ['content', 'data', 'content'],
] as const;

const CONTENT = 'jboss.server.content.dir';

/** The controller has the server's own folders. As in WildFly, a `-D` in `JAVA_OPTS` counts like a flag. */
export function readStandaloneMachine(
  flagged: ReadonlyMap<string, string>,
  reading = { withStages: true },
): Machine {
  const options = readConf(process.env, 'standalone')?.installation.options ?? [];
  const defined = options.flatMap((option): [string, string][] => {
    const [, name, value = ''] = /^-D([^=]+)(?:=([^]*))?$/.exec(option) ?? [];
    return name === undefined ? [] : [[name, value]];
  });
  const given = new Map([...defined, ...flagged]);
  const folders = foldersOf(given);
  const named = (owner: string): [string, string][] =>
    [...folders].map(([kind, path]) => [`jboss.${owner}.${kind}.dir`, path]);
  const machine = readMachine(new Map([...given, ...named('domain')]), 'standalone', reading);

  // WildFly deletes from its repository what it no longer runs, and a rollback may need that.
  const ownContent = join(folders.get('data') ?? '', 'reeve', 'content');
  const inherited = [...machine.given].filter(
    (name) => !/^jboss\.domain\.\w+\.dir$/.test(name) && name !== CONTENT,
  );
  return {
    ...machine,
    properties: new Map([...machine.properties, ...named('server'), [CONTENT, ownContent]]),
    given: new Set([...inherited, ...(machine.installation ? [CONTENT] : [])]),
  };
}

function foldersOf(given: ReadonlyMap<string, string>): Map<string, string> {
  const moved = (kind: string): string | undefined => given.get(`jboss.server.${kind}.dir`);
  const base = moved('base') || defaultStandaloneFolder();
  const folders = new Map([['base', resolve(base)]]);
  for (const [kind, parent, name] of FOLDERS) {
    const variable =
      kind === 'config' || kind === 'log' ? process.env[`JBOSS_${kind.toUpperCase()}_DIR`] : undefined;
    folders.set(kind, resolve(moved(kind) || variable || join(folders.get(parent) ?? '', name)));
  }
  return folders;
}
