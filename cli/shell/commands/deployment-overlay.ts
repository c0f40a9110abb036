import { readInventory } from '../deployments/inventory.ts';
import {
  ALL_GROUPS,
  chosenGroups,
  namesGroups,
  RELEVANT_GROUPS,
  SERVER_GROUPS,
} from '../deployments/options.ts';
import {
  addOverlay,
  changing,
  linkOverlay,
  overlayName,
  redeployAffected,
  removeFromOverlay,
  uploadFiles,
} from '../deployments/overlay-changes.ts';
import { OVERLAY, readOverlay } from '../deployments/overlay-inventory.ts';
import type { Shell } from '../shell.ts';
import type { Arguments, Option } from '../syntax/arguments.ts';
import { type Command, HEADERS } from './command.ts';

const NAME: Option = { name: '--name', value: 'NAME', description: "The overlay's name." };
const ONE_A_LINE: Option = { name: '-l', description: 'One name to a line, on a terminal too.' };
const FILES: Option = {
  name: '--content',
  value: 'PATH=FILE,...',
  description: 'Each path inside the deployment, with the file that goes there.',
};
const DEPLOYMENTS: Option = {
  name: '--deployments',
  value: 'NAME,...',
  description: 'Runtime names of deployments, in which * and ? are wildcards.',
};
const LINKS = [DEPLOYMENTS, SERVER_GROUPS, ALL_GROUPS];
const EFFECT = [
  { name: '--redeploy-affected', description: 'Redeploy what the change affects, in the same transaction.' },
  HEADERS,
];

export const DEPLOYMENT_OVERLAY: Command = {
  name: 'deployment-overlay',
  description: 'Manages files that are laid over deployments. Alone, it lists the overlays.',
  options: [ONE_A_LINE],
  run: async (shell, given) => list(shell, given, (await shell.childNames([], OVERLAY)).sort()),
  subcommands: [
    {
      name: 'add',
      description: 'Makes an overlay of files, and links it to deployments if any are named.',
      options: [NAME, FILES, ...LINKS, ...EFFECT],
      run: changing(addOverlay),
    },
    {
      name: 'upload',
      description: 'Adds files to an overlay.',
      options: [NAME, FILES, ...EFFECT],
      run: changing(uploadFiles),
    },
    {
      name: 'link',
      description: 'Lays an overlay over deployments of server groups.',
      options: [NAME, ...LINKS, ...EFFECT],
      run: changing(linkOverlay),
    },
    {
      name: 'remove',
      description: 'Removes the files or links that are named, or else the whole overlay.',
      options: [
        NAME,
        { name: '--content', value: 'PATH,...', description: 'The paths of the files to remove.' },
        DEPLOYMENTS,
        SERVER_GROUPS,
        RELEVANT_GROUPS,
        ...EFFECT,
      ],
      run: changing(removeFromOverlay),
    },
    {
      name: 'redeploy-affected',
      description: 'Redeploys the deployments that an overlay is linked to.',
      options: [NAME, HEADERS],
      run: changing(redeployAffected),
    },
    {
      name: 'list-content',
      description: "Lists the paths of an overlay's files.",
      options: [NAME, ONE_A_LINE],
      run: async (shell, given) => list(shell, given, (await readOverlay(shell, overlayName(given))).paths),
    },
    {
      name: 'list-links',
      description: 'Lists what an overlay is linked to, by server group.',
      options: [NAME, SERVER_GROUPS, ALL_GROUPS, ONE_A_LINE],
      run: listLinks,
    },
  ],
};

async function listLinks(shell: Shell, given: Arguments): Promise<void> {
  const { links } = await readOverlay(shell, overlayName(given));
  const groups = namesGroups(given) ? chosenGroups(await readInventory(shell), given) : links.keys();
  for (const group of groups) {
    const linked = links.get(group) ?? [];
    if (linked.length === 0) continue;
    shell.output.print(`SERVER GROUP: ${group}\n`);
    list(shell, given, linked);
    shell.output.print('');
  }
}

function list({ output }: Shell, given: Arguments, names: readonly string[]): void {
  if (given.has('-l')) for (const name of names) output.print(name);
  else output.list(names);
}
