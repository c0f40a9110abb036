import { Refusal } from '../../shared/errors.ts';
import { type Controller, DEFAULT_CONTROLLER, parseController } from './controller.ts';
import { findOption, missingValue, type Option } from './syntax/arguments.ts';
import { optionsTable } from './terminal/table.ts';

export interface Flags {
  readonly connect: boolean;
  readonly controller: Controller;
  readonly command?: string;
  readonly commands?: string;
  readonly file?: string;
  readonly user?: string;
  readonly password?: string;
  readonly json: boolean;
  /** Milliseconds for connecting and logging in. */
  readonly timeout?: number;
  readonly version: boolean;
  readonly help: boolean;
}

const PROGRAM = 'jboss-cli.sh';
const OPTIONS: readonly Option[] = [
  { name: '--connect', alias: '-c', description: 'Connect before the first command.' },
  { name: '--controller', value: 'HOST[:PORT]', description: 'Where to connect. Default: localhost:9990.' },
  { name: '--command', value: 'COMMAND', description: 'Run one command.' },
  { name: '--commands', value: 'COMMAND,...', description: 'Run several, up to the first failure.' },
  { name: '--file', value: 'FILE', description: 'Run a script, up to the first failure.' },
  { name: '--user', alias: '-u', value: 'NAME', description: 'The account, if not a local user.' },
  { name: '--password', alias: '-p', value: 'PASSWORD', description: 'Asked for if left out.' },
  { name: '--output-json', description: 'Print responses as JSON.' },
  { name: '--timeout', value: 'MILLISECONDS', description: 'How long connecting may take.' },
  { name: '--version', description: 'Print the version.' },
  { name: '--help', alias: '-h', description: 'Print this text.' },
];

export function parseFlags(words: readonly string[]): Flags {
  const given = readWords(words);
  const [source, rival] = ['--command', '--commands', '--file'].filter((name) => given.has(name));
  if (rival) throw new Refusal(`${source} and ${rival} cannot be used together.`);
  const controller = given.get('--controller');
  return {
    connect: given.has('--connect'),
    controller: controller === undefined ? DEFAULT_CONTROLLER : parseController(controller),
    command: given.get('--command'),
    commands: given.get('--commands'),
    file: given.get('--file'),
    user: given.get('--user'),
    password: given.get('--password'),
    json: given.has('--output-json'),
    timeout: parseTimeout(given.get('--timeout')),
    version: given.has('--version'),
    help: given.has('--help'),
  };
}

export function usage(): string {
  return [
    `Usage: ${PROGRAM} [FLAG...] [COMMAND,...]`,
    'Manages a domain. Without a command or a file, it reads commands from standard input.',
    '',
    ...optionsTable(OPTIONS),
    '',
    `For the commands: ${PROGRAM} help`,
  ].join('\n');
}

function readWords(words: readonly string[]): Map<string, string> {
  const given = new Map<string, string>();
  const remaining = [...words];
  for (let word; (word = remaining.shift()) !== undefined;) {
    const [name, value] = word.startsWith('-') ? readFlag(word, remaining) : ['--commands', word];
    if (given.has(name) && name.startsWith('--command')) {
      throw new Refusal('Only one argument may hold commands. Quote it, with commas between the commands.');
    }
    if (given.has(name) && name === '--file') throw new Refusal('--file is given twice.');
    given.set(name, value);
  }
  return given;
}

function readFlag(word: string, remaining: string[]): [name: string, value: string] {
  const [typed = '', attached] = word.split(/=(.*)/s);
  const option = findOption(typed, { name: PROGRAM, options: OPTIONS });
  if (!option.value) {
    if (attached !== undefined) throw new Refusal(`${option.name} takes no value.`);
    return [option.name, ''];
  }
  const value = attached ?? remaining.shift();
  if (!value) throw missingValue(option);
  return [option.name, value];
}

function parseTimeout(text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  if (/^[1-9]\d{0,8}$/.test(text)) return Number(text);
  throw new Refusal(`--timeout must be a number of milliseconds from 1 to 999999999, not '${text}'.`);
}
