import { messageOf, Refusal } from '../shared/errors.ts';
import { productVersion } from '../shared/installation.ts';
import { HELP, parseFlags } from './controller/flags.ts';

try {
  const flags = parseFlags(process.argv.slice(2));
  if (flags.help) console.log(HELP);
  else if (flags.version) console.log(`Reeve ${productVersion()}`);
  else await (await import('./controller/run.ts')).runController(flags);
  process.exit(0);
} catch (error) {
  console.error(error instanceof Refusal ? messageOf(error) : error);
  process.exit(1);
}
