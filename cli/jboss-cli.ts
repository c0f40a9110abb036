import { runCli } from './shell/run.ts';

// A run that never comes to its end must not pass for a success.
process.exitCode = 1;
// The process exits at once, since a standard input that is still open would keep it alive.
void runCli(process.argv.slice(2), process).then((code) => process.exit(code));
