import { messageOf, Refusal } from '../shared/errors.ts';
import { productVersion } from '../shared/installation.ts';
import { reword } from '../shared/standalone/names.ts';
import { type Flags, parseFlags } from './controller/flags.ts';
import { HELP } from './controller/help.ts';
import { isStandalone, parseStandaloneFlags, STANDALONE_FLAG } from './standalone/flags.ts';
import { STANDALONE_HELP } from './standalone/help.ts';

// A run that never comes to its end must not pass for a success.
process.exitCode = 1;
run(process.argv.slice(2)).catch((error: unknown) => {
  const wording = process.argv[2] === STANDALONE_FLAG ? reword : String;
  console.error(error instanceof Refusal ? wording(messageOf(error)) : error);
  process.exit(1);
});

async function run(words: readonly string[]): Promise<void> {
  const flags = words[0] === STANDALONE_FLAG ? parseStandaloneFlags(words.slice(1)) : parseFlags(words);
  if (flags.help) console.log(isStandalone(flags) ? STANDALONE_HELP : HELP);
  else if (flags.version) console.log(`Reeve ${productVersion()}`);
  else if (flags.check) process.exitCode = await check(flags);
  else process.exit(await (await import('./controller/run.ts')).runController(flags));
  // A long report may still be on its way into a pipe.
  if (!flags.check || flags.help || flags.version) process.exit(0);
}

async function check(flags: Flags): Promise<number> {
  if (isStandalone(flags)) return (await import('./standalone/check.ts')).checkStandalone(flags);
  return (await import('./controller/check.ts')).runCheck(flags);
}
