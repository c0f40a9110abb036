import { Refusal } from '../../../shared/errors.ts';
import { isSkipped } from '../dry-run/option.ts';
import type { Option } from '../syntax/arguments.ts';
import type { Command } from './command.ts';

const WHICH: readonly Option[] = [
  { name: '--name', value: 'NAME', description: "The module's name, such as org.postgresql. Required." },
  { name: '--slot', value: 'NAME', description: 'Default: main.' },
  {
    name: '--module-root-dir',
    value: 'FOLDER',
    description: 'Default: the first folder of JBOSS_MODULEPATH, or else JBOSS_HOME/modules.',
  },
];

const CONTENT: readonly Option[] = [
  { name: '--resources', value: 'FILE:...', description: 'JARs or folders to copy into it.' },
  { name: '--absolute-resources', value: 'FILE:...', description: 'Those that it uses where they lie.' },
  { name: '--resource-delimiter', value: 'TEXT', description: 'What parts them, in place of the colon.' },
  { name: '--allow-nonexistent-resources', description: 'Make an empty folder for one that is missing.' },
  { name: '--dependencies', value: 'NAME,...', description: 'The modules that it needs.' },
  { name: '--export-dependencies', value: 'NAME,...', description: 'Those that its users get too.' },
  { name: '--properties', value: 'NAME=VALUE,...', description: 'Its properties.' },
  { name: '--main-class', value: 'CLASS', description: 'The class that runs it.' },
  { name: '--module-xml', value: 'FILE', description: 'Copy this module.xml, and do not write one.' },
];

export const MODULE: Command = {
  name: 'module',
  description: 'Adds or removes a module, such as a JDBC driver, in the WildFly on this machine.',
  subcommands: [
    {
      name: 'add',
      description: "Makes a module's folder, at once even in a batch.",
      options: [...WHICH, ...CONTENT],
      async run(shell, given) {
        if (!isSkipped(shell, 'module add')) (await import('../modules.ts')).addModule(given);
      },
    },
    {
      name: 'remove',
      description: "Deletes a module's folder, at once even in a batch.",
      options: WHICH,
      async run(shell, given) {
        if (!isSkipped(shell, 'module remove')) (await import('../modules.ts')).removeModule(given);
      },
    },
  ],
  run() {
    throw new Refusal('module needs one of: add, remove.');
  },
};
