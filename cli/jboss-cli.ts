import { runCli } from './shell/run.ts';

// The process exits at once, since a standard input that is still open would keep it alive.
process.exit(await runCli(process.argv.slice(2), process));
