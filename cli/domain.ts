import { messageOf, Refusal } from '../shared/errors.ts';
import { productVersion } from '../shared/installation.ts';
import { parseFlags } from './controller/flags.ts';
import { HELP } from './controller/help.ts';

try {
  const flags = parseFlags(process.argv.slice(2));
  if (flags.help) console.log(HELP);
  else if (flags.version) console.log(`Reeve ${productVersion()}`);
  else if (flags.check) process.exitCode = await (await import('./controller/check.ts')).runCheck(flags);
  else await (await import('./controller/run.ts')).runController(flags);
  // A long report may still be on its way into a pipe.
  if (!flags.check) process.exit(0);
} catch (error) {
  console.error(error instanceof Refusal ? messageOf(error) : error);
  process.exit(1);
}
