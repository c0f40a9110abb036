import { isUtf8 } from 'node:buffer';
import { buffer } from 'node:stream/consumers';
import { codeOf, messageOf, Refusal } from '../shared/errors.ts';
import { KeyFile, keyFileOf } from '../shared/secrets/key-file.ts';
import { replaceSealed } from '../shared/secrets/sealed.ts';
import { readMachine } from '../shared/spec/read-machine.ts';
import { Prompter } from './shell/terminal/prompter.ts';
import { readStandaloneMachine } from './standalone/machine.ts';

const MAX_BYTES = 64 * 1024;
const SWITCHES = ['--new-key', '--renew', '--standalone', '--help', '-h'];
const USAGE = `Usage: encrypt.sh [--standalone] [-Dname=value]... [--new-key | --renew]

Asks for a secret, or reads it from standard input, and prints an expression that stands for it.

  --new-key      Add a key, which encrypts from now on. The older ones still decrypt.
  --renew        Copy standard input to standard output, with its expressions under the newest key.
  --standalone   Use the keys of standalone.sh, and not those of domain.sh.
  -Dname=value   As for the controller, such as -Djboss.domain.base.dir=FOLDER.`;

async function encrypt(words: readonly string[]): Promise<void> {
  // A word that is out of place may be the secret, so it is not repeated.
  if (words.some((word) => !SWITCHES.includes(word) && !/^-D[^=]+=/.test(word)))
    throw new Refusal(`Only these options are taken. The secret itself is never an argument.\n\n${USAGE}`);
  if (words.includes('--help') || words.includes('-h')) return console.log(USAGE);
  const keys = keysOf(words);
  if (words.includes('--new-key')) return addKey(keys);
  if (words.includes('--renew')) return renew(keys);
  const secret = process.stdin.isTTY ? await ask() : await read();
  if (secret === '') throw new Refusal('The secret is empty. Nothing was encrypted.');
  if (keys.isEmpty) await addKey(keys);
  console.log(keys.seal(secret));
}

function keysOf(words: readonly string[]): KeyFile {
  const settings = words.map((word) => /^-D([^=]+)=(.*)$/s.exec(word));
  const given = new Map(
    settings.flatMap((match) => (match ? [[match[1] ?? '', match[2] ?? ''] as const] : [])),
  );
  const reading = { withStages: false };
  const isStandalone = words.includes('--standalone');
  const machine = isStandalone
    ? readStandaloneMachine(given, reading)
    : readMachine(given, 'domain', reading);
  return new KeyFile(keyFileOf(machine.properties));
}

async function addKey(keys: KeyFile): Promise<void> {
  const name = await keys.addKey();
  console.error(`Added the key ${name} to ${keys.path}. Back that file up, and copy it to every other host.`);
}

/** Latin-1 carries every byte through as it is. */
async function renew(keys: KeyFile): Promise<void> {
  const text = (await buffer(process.stdin)).toString('latin1');
  if (text.includes('\0')) throw new Refusal('The input is in UTF-16. Convert it to UTF-8 first.');
  const renewed = replaceSealed(text, (expression) => keys.seal(keys.open(expression)));
  process.stdout.write(Buffer.from(renewed, 'latin1'));
}

async function ask(): Promise<string> {
  const prompter = new Prompter(process);
  const secret = await prompter.ask('Secret: ', { hidden: true });
  if (!secret || secret === (await prompter.ask('Secret again: ', { hidden: true }))) return secret ?? '';
  throw new Refusal('The two differ. Nothing was encrypted.');
}

/** The line end that `echo` or an editor adds is no part of it. */
async function read(): Promise<string> {
  let bytes = Buffer.alloc(0);
  for await (const block of process.stdin as AsyncIterable<Buffer>) {
    bytes = Buffer.concat([bytes, block]);
    if (bytes.length > MAX_BYTES) throw new Refusal('The secret is longer than the limit of 64 KiB.');
  }
  if (!isUtf8(bytes) || bytes.includes(0)) throw new Refusal('The secret must be text in UTF-8.');
  return bytes.toString().replace(/^\uFEFF|\r?\n$/g, '');
}

// A run that never comes to its end must not pass for a success.
process.exitCode = 1;
encrypt(process.argv.slice(2)).then(
  () => (process.exitCode = 0),
  (error: unknown) => {
    if (!(error instanceof Refusal) && !codeOf(error)) throw error;
    console.error(messageOf(error));
  },
);
