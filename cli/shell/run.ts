import { messageOf, Refusal } from '../../shared/errors.ts';
import { productVersion } from '../../shared/installation.ts';
import { COMMANDS } from './commands/commands.ts';
import { Connection } from './connection.ts';
import { Expressions } from './expressions.ts';
import { LineFailure, OperationFailure } from './failure.ts';
import { type Flags, parseFlags, usage } from './flags.ts';
import { LANGUAGE } from './line.ts';
import { propertiesOf } from './properties.ts';
import { commandsIn, fileLines, type Line, pipedLines } from './script.ts';
import { Shell } from './shell.ts';
import { findStartupFile } from './startup-file.ts';
import { BlockReader, endOf, type Statement } from './syntax/blocks.ts';
import { splitCommands } from './syntax/command-list.ts';
import { interactiveLines } from './terminal/interactive.ts';
import { Output, type Streams } from './terminal/output.ts';
import { Prompter } from './terminal/prompter.ts';

/** Does what the flags ask, and gives the exit code once all output has been written. */
export async function runCli(words: readonly string[], given: Streams): Promise<number> {
  const { stdin, stdout, stderr, env } = given;
  const plain = words.includes('--no-color-output');
  const streams = plain ? { stdin, stdout, stderr, env: { ...env, NO_COLOR: '1' } } : given;
  const output = new Output(streams);
  let succeeded = true;
  try {
    const flags = parseFlags(words);
    if (flags.help) output.print(usage());
    else if (flags.version) output.print(`Reeve ${productVersion()}`);
    else succeeded = await runShell(flags, output, streams);
  } catch (error) {
    report(output, error);
    succeeded = false;
  }
  return (await output.flush()) && succeeded ? 0 : 1;
}

async function runShell(flags: Flags, output: Output, streams: Streams): Promise<boolean> {
  const script = await scriptOf(flags);
  const prompter = streams.stdin.isTTY ? new Prompter(streams) : undefined;
  const properties = await propertiesOf(flags, streams.env);
  const settings = {
    ...flags,
    streams,
    expressions: new Expressions(properties, flags.resolvesValues),
    echoesCommands: flags.echoesCommands && (script !== undefined || !prompter),
  };
  const shell = new Shell(
    new Connection(flags, flags.asks ? prompter : undefined, streams.env),
    output,
    settings,
    LANGUAGE,
  );
  for (const warning of flags.warnings) output.warn(warning);
  const session = async (): Promise<boolean> => {
    const startup = findStartupFile(properties, output);
    if (startup && !(await runLines(shell, commandsIn(await fileLines(startup)), () => true))) return false;
    if (shell.ended) return true;
    if (flags.connect) await shell.connection.open();
    if (settings.echoesCommands || (prompter && !script)) await shell.learnLaunchType();
    if (script) return await runLines(shell, script, () => true);
    if (prompter) {
      await runLines(shell, commandsIn(interactiveLines(shell, prompter)), () => false);
      return true;
    }
    // Piped commands go on after a failure, as in WildFly, but no batch or block runs with a line missing.
    return await runLines(shell, commandsIn(pipedLines(streams.stdin)), (isCollecting) => isCollecting);
  };
  try {
    return await (flags.dry ? shell.connection.dryly(session) : session());
  } finally {
    shell.connection.close();
  }
}

async function scriptOf({ file, command, commands }: Flags): Promise<Lines | undefined> {
  if (file !== undefined) return commandsIn(await fileLines(file));
  if (command !== undefined) return [{ text: command }];
  if (commands === undefined) return undefined;
  const isCommand = (name: string): boolean => COMMANDS.some((known) => known.name === name);
  return splitCommands(commands, isCommand).map((text) => ({ text }));
}

type Lines = Iterable<Line> | AsyncIterable<Line>;

async function runLines(
  shell: Shell,
  lines: Lines,
  stopsAtFailure: (isCollecting: boolean) => boolean,
): Promise<boolean> {
  const blocks = new BlockReader();
  let succeeded = true;
  for await (const line of lines) {
    try {
      const statement = blocks.add(line);
      if (statement) await runStatement(shell, statement);
    } catch (error) {
      report(shell.output, error);
      if (stopsAtFailure(shell.batch !== undefined || blocks.unfinished !== undefined)) return false;
      succeeded = false;
    }
    if (shell.ended) break;
  }
  const { unfinished } = blocks;
  if (unfinished) {
    const place = unfinished.head.place ? ` at ${unfinished.head.place}` : '';
    shell.output.warn(
      `Nothing from the ${unfinished.keyword}${place} on was run. End it with ${endOf(unfinished)}.`,
    );
  }
  if (shell.batch) shell.output.warn('The batch was never run. End it with run-batch.');
  return succeeded;
}

async function runStatement(shell: Shell, statement: Statement): Promise<void> {
  if ('keyword' in statement) {
    const { runBlock } = await import('./control.ts');
    return runBlock(shell, statement);
  }
  shell.echo(statement);
  return shell.run(statement);
}

/** What the controller answered goes to standard output, where scripts search it for its codes. */
function report(output: Output, error: unknown): void {
  const line = error instanceof LineFailure ? error : undefined;
  const cause = line ? line.cause : error;
  if (cause instanceof OperationFailure) {
    output.print(cause.message);
    if (line) output.complain(line.message);
    return;
  }
  const stack = cause instanceof Error && !(cause instanceof Refusal) ? cause.stack : undefined;
  output.complain(`${line ? `${line.place}: ` : ''}${stack ?? messageOf(cause)}`);
}
