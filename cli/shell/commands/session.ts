import { productVersion } from '../../../shared/installation.ts';
import { parseController } from '../controller.ts';
import { ROOT } from '../syntax/path.ts';
import type { Command } from './command.ts';

const QUIT: Command = {
  name: 'quit',
  description: 'Leaves the shell, or ends the script.',
  run(shell) {
    shell.ended = true;
  },
};

export const SESSION_COMMANDS: readonly Command[] = [
  {
    name: 'connect',
    operand: '[HOST[:PORT]]',
    description: 'Connects to a controller, by default that of --controller.',
    async run(shell, { word }) {
      await shell.connection.open(word === undefined ? undefined : parseController(word));
      shell.path = ROOT;
    },
  },
  {
    name: 'echo',
    operand: '[TEXT]',
    verbatim: true,
    description: 'Prints the rest of the line.',
    run: ({ output }, { operand }) => output.print(operand?.rest.replace(/\\(.)/gs, '$1') ?? ''),
  },
  {
    name: 'version',
    description: 'Prints the versions of Reeve and Node.js.',
    run: ({ output }) => output.print(`Reeve ${productVersion()}\nNode.js ${process.versions.node}`),
  },
  QUIT,
  { ...QUIT, name: 'exit', description: 'The same as quit.' },
];
