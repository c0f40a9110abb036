import { Refusal } from '../../../shared/errors.ts';
import { productVersion } from '../../../shared/installation.ts';
import { field } from '../../../shared/values/value.ts';
import { parseController } from '../controller.ts';
import { parseSeconds } from '../flags.ts';
import { plainText } from '../results.ts';
import type { Shell } from '../shell.ts';
import type { Arguments } from '../syntax/arguments.ts';
import { ROOT } from '../syntax/path.ts';
import { table } from '../terminal/table.ts';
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
    options: [{ name: '--controller', value: 'HOST[:PORT]', description: 'The same as the bare address.' }],
    async run(shell, given) {
      const address = given.word ?? given.text('--controller');
      await shell.connection.open(address === undefined ? undefined : parseController(address));
      shell.path = ROOT;
      await shell.learnLaunchType();
    },
  },
  {
    name: 'echo',
    operand: '[TEXT]',
    verbatim: true,
    description: 'Prints the rest of the line.',
    run({ output, settings }, { operand }) {
      output.print(settings.expressions.inValue(operand?.rest ?? '').replace(/\\(.)/gs, '$1'));
    },
  },
  {
    name: 'connection-info',
    description: 'Prints the controller and the user of the connection.',
    async run(shell) {
      const identity = field(await shell.read([], 'whoami'), 'identity');
      const { controller } = shell.connection;
      const rows = [
        ['Username', plainText(field(identity, 'username'))],
        ['Controller', controller ? `${controller.host}:${controller.port}` : 'embedded'],
      ];
      shell.output.print([...table(rows), 'Not an SSL connection.'].join('\n'));
    },
  },
  {
    name: 'command-timeout',
    operand: 'get | set SECONDS | reset default | reset config',
    verbatim: true,
    description: 'Prints or sets how long each response may take. Zero is no limit.',
    run: commandTimeout,
  },
  {
    name: 'version',
    description: 'Prints the versions of Reeve and Node.js.',
    run: ({ output }) => output.print(`Reeve ${productVersion()}\nNode.js ${process.versions.node}`),
  },
  QUIT,
  { ...QUIT, name: 'exit', description: 'The same as quit.' },
  { ...QUIT, name: 'q', description: 'The same as quit.' },
];

function commandTimeout(shell: Shell, { word = '' }: Arguments): void {
  const action = word.trim().replace(/\s+/g, ' ');
  if (action === 'get') shell.output.print(String(shell.commandTimeout));
  else if (action === 'reset default') shell.commandTimeout = 0;
  else if (action === 'reset config') shell.commandTimeout = shell.settings.commandTimeout;
  else if (action.startsWith('set ')) shell.commandTimeout = parseSeconds(action.slice('set '.length));
  else throw new Refusal('command-timeout takes one of: get, set SECONDS, reset default, reset config.');
}
