import { messageOf, Refusal } from '../shared/errors.ts';
import { productVersion } from '../shared/installation.ts';
import { parseFlags } from './controller/flags.ts';
import { HELP } from './controller/help.ts';

// A run that never comes to its end must not pass for a success.
process.exitCode = 1;
run(process.argv.slice(2)).catch((error: unknown) => {
  console.error(error instanceof Refusal ? messageOf(error) : error);
  process.exit(1);
});

async function run(words: readonly string[]): Promise<void> {
  const flags = parseFlags(words);
  if (flags.help) console.log(HELP);
  else if (flags.version) console.log(`Reeve ${productVersion()}`);
  else if (flags.check) process.exitCode = await (await import('./controller/check.ts')).runCheck(flags);
  else process.exit(await (await import('./controller/run.ts')).runController(flags));
  // A long report may still be on its way into a pipe.
  if (!flags.check || flags.help || flags.version) process.exit(0);
}
