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
  readonly token?: string;
  readonly localUser?: string;
  /** Each may hold several. */
  readonly pins: readonly string[];
  readonly caFile?: string;
  readonly certificate?: string;
  readonly key?: string;
  readonly allowPlainText: boolean;
  readonly json: boolean;
  readonly dry: boolean;
  /** Milliseconds for connecting and logging in. */
  readonly timeout?: number;
  /** Seconds to wait for each response. Zero is no limit. */
  readonly commandTimeout: number;
  /** From -DNAME=VALUE. */
  readonly properties: ReadonlyMap<string, string>;
  readonly propertyFiles: readonly string[];
  readonly resolvesValues: boolean;
  readonly echoesCommands: boolean;
  readonly validates: boolean;
  /** Whether a terminal may be asked for an account, or about a certificate. */
  readonly asks: boolean;
  readonly warnings: readonly string[];
  readonly version: boolean;
  readonly help: boolean;
}

const PROGRAM = 'jboss-cli.sh';
const WITHOUT_DASHES = /^(controller|commands?|file)=/;
const OPTIONS: readonly Option[] = [
  { name: '--connect', alias: '-c', description: 'Connect before the first command.' },
  { name: '--controller', value: 'HOST[:PORT]', description: 'Where to connect. Default: localhost:9990.' },
  { name: '--command', value: 'COMMAND', description: 'Run one command.' },
  { name: '--commands', value: 'COMMAND,...', description: 'Run several, up to the first failure.' },
  { name: '--file', value: 'FILE', description: 'Run a script, up to the first failure.' },
  { name: '--user', alias: '-u', value: 'NAME', description: 'The account, if not a local user.' },
  { name: '--password', alias: '-p', value: 'PASSWORD', description: 'Asked for if left out.' },
  {
    name: '--token',
    value: 'TOKEN',
    description: 'An API token, in place of an account. Or set REEVE_TOKEN.',
  },
  { name: '--local-user', value: 'NAME', description: 'The name to go by as a local user.' },
  { name: '--pin', value: 'sha256:HEX', description: "The controller's pin. Or set REEVE_PIN." },
  { name: '--ca-file', value: 'FILE', description: 'Authorities that vouch for it. Or set REEVE_CA_FILE.' },
  { name: '--certificate', value: 'FILE', description: 'A client certificate, as PEM, PKCS#12 or JKS.' },
  { name: '--key', value: 'FILE', description: 'Its key, if that is in a PEM file of its own.' },
  { name: '--allow-plain-text', description: 'Do without TLS where a controller has none.' },
  { name: '--dry-run', description: 'Show what each change would do, and change nothing.' },
  { name: '--output-json', description: 'Print responses as JSON.' },
  { name: '--timeout', value: 'MILLISECONDS', description: 'How long connecting may take.' },
  { name: '--command-timeout', value: 'SECONDS', description: 'How long each response may take.' },
  { name: '--properties', value: 'FILE', description: 'Values for ${NAME}, as -DNAME=VALUE gives one.' },
  { name: '--resolve-parameter-values', description: 'Resolve ${NAME} in values too, before they are sent.' },
  { name: '--echo-command', description: 'Print each line of a script behind the prompt.' },
  { name: '--no-operation-validation', description: 'Leave the checking of parameters to the controller.' },
  { name: '--error-on-interact', description: 'Ask for no account, and about no certificate.' },
  { name: '--no-local-auth', description: 'Never log in as the local user. Needs --user or --token.' },
  { name: '--no-color-output', description: 'Use no colours.' },
  { name: '--no-output-paging', description: 'Has no effect: output is never paged.' },
  { name: '--no-character-highlight', description: 'Has no effect: brackets are never highlighted.' },
  { name: '--bind', value: 'ADDRESS', description: 'Has no effect: the system picks the local address.' },
  { name: '--version', description: 'Print the version.' },
  { name: '--help', alias: '-h', description: 'Print this text.' },
];

export function parseFlags(words: readonly string[]): Flags {
  const entries = readWords(words);
  const given = new Map(entries);
  const all = (flag: string): string[] => entries.filter(([name]) => name === flag).map(([, value]) => value);
  if (all('--command').length > 1 || all('--commands').length > 1) {
    throw new Refusal('Only one argument may hold commands. Quote it, with commas between the commands.');
  }
  if (all('--file').length > 1) throw new Refusal('--file is given twice.');
  checkLogin(given);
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
    token: given.get('--token'),
    localUser: given.get('--local-user'),
    pins: all('--pin'),
    caFile: given.get('--ca-file'),
    certificate: given.get('--certificate'),
    key: given.get('--key'),
    allowPlainText: given.has('--allow-plain-text'),
    json: given.has('--output-json'),
    dry: given.has('--dry-run'),
    timeout: parseTimeout(given.get('--timeout')),
    commandTimeout: parseSeconds(given.get('--command-timeout') ?? '0'),
    properties: new Map(all('-D').map(parseDefinition)),
    propertyFiles: all('--properties'),
    resolvesValues: given.has('--resolve-parameter-values'),
    echoesCommands: given.has('--echo-command'),
    validates: !given.has('--no-operation-validation'),
    asks: !given.has('--error-on-interact'),
    warnings: given.has('--bind') ? ['--bind has no effect: the system picks the local address.'] : [],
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

/** Reads `-DNAME=VALUE`. A name alone is true. */
export function parseDefinition(word: string): [name: string, value: string] {
  const [name = '', value = 'true'] = word.slice('-D'.length).split(/=(.*)/s);
  if (name === '') throw new Refusal('-D needs the name of a property: -DNAME=VALUE');
  return [name, value];
}

export function parseSeconds(text: string): number {
  if (/^\d{1,6}$/.test(text)) return Number(text);
  throw new Refusal(`A command timeout is a number of seconds from 0 to 999999, not '${text}'.`);
}

function checkLogin(given: ReadonlyMap<string, string>): void {
  if (given.has('--no-local-auth') && !given.has('--user') && !given.has('--token'))
    throw new Refusal('--no-local-auth needs --user=NAME.');
  const account = given.has('--user') ? '--user' : '--password';
  const [login, rival] = [account, '--token', '--local-user'].filter((name) => given.has(name));
  if (rival) throw new Refusal(`${login} and ${rival} cannot be used together.`);
  if (given.has('--key') && !given.has('--certificate')) throw new Refusal('--key needs --certificate=FILE.');
}

function readWords(words: readonly string[]): [name: string, value: string][] {
  const entries: [string, string][] = [];
  const remaining = [...words];
  for (let word; (word = remaining.shift()) !== undefined;) {
    if (word.startsWith('-D')) entries.push(['-D', word]);
    else if (word.startsWith('-')) entries.push(readFlag(word, remaining));
    else if (WITHOUT_DASHES.test(word)) entries.push(readFlag(`--${word}`, remaining));
    else entries.push(['--commands', word]);
  }
  return entries;
}

function readFlag(word: string, remaining: string[]): [name: string, value: string] {
  if (word === '--gui') throw new Refusal('The CLI has no window of its own. Leave out --gui.');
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
