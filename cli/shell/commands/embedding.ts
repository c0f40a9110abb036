import type { Command } from './command.ts';

const EMBED: Command = {
  name: 'embed-host-controller',
  description: 'Edits the configuration offline, through a controller with no port and no servers.',
  options: [
    { name: '--domain-config', alias: '-c', value: 'CONFIG', description: 'Default: domain.xml.' },
    { name: '--host-config', value: 'CONFIG', description: 'Default: host.xml.' },
    { name: '--jboss-home', value: 'FOLDER', description: 'The base folder is then FOLDER/domain.' },
    { name: '--std-out', value: 'discard|echo', description: "Whether the controller's log is printed." },
    { name: '--timeout', value: 'SECONDS', description: 'How long starting may take.' },
    { name: '--empty-domain-config', description: 'Begin with a domain file that has nothing in it.' },
    { name: '--remove-existing-domain-config', description: 'Let the empty file replace one that is there.' },
    { name: '--empty-host-config', description: 'Refused: a host file cannot begin empty.' },
    { name: '--remove-existing-host-config', description: 'No effect.' },
  ],
  async run(shell, given) {
    // The controllers take longer to load than the whole shell.
    const { embed } = await import('../embedded/embed.ts');
    await embed(shell, given);
  },
};

const EMBED_SERVER: Command = {
  name: 'embed-server',
  description: "Edits a standalone server's file offline, with no port and no deployment running.",
  options: [
    { name: '--server-config', alias: '-c', value: 'CONFIG', description: 'Default: standalone.xml.' },
    { name: '--jboss-home', value: 'FOLDER', description: 'The base folder is then FOLDER/standalone.' },
    { name: '--std-out', value: 'discard|echo', description: "Whether the controller's log is printed." },
    { name: '--timeout', value: 'SECONDS', description: 'How long starting may take.' },
    { name: '--admin-only', boolean: true, description: 'It always is, and =false is refused.' },
    { name: '--empty-config', description: 'Begin with a file that has nothing in it.' },
    { name: '--remove-existing', description: 'Let the empty file replace one that is there.' },
  ],
  async run(shell, given) {
    const { embedServer } = await import('../embedded/embed.ts');
    await embedServer(shell, given);
  },
};

export const EMBEDDING_COMMANDS: readonly Command[] = [
  EMBED,
  EMBED_SERVER,
  ...['stop-embedded-host-controller', 'stop-embedded-server'].map((name): Command => ({
    name,
    description: 'Ends offline editing, and frees the base folder.',
    run: ({ connection }) => connection.stopEmbedded(),
  })),
];
