import { COMMANDS } from '../commands/commands.ts';
import type { Option } from '../syntax/arguments.ts';
import { RESOURCE_KINDS } from '../resource-kinds.ts';
import { offered } from '../standalone/commands.ts';
import { isRequest } from '../syntax/request.ts';
import { substitute } from '../variables.ts';
import { completeArgument } from './argument.ts';
import { choose, type Completion, named, NOTHING, SPECIAL } from './candidates.ts';
import type { Context } from './context.ts';
import { completeResourceCommand } from './resource-command.ts';
import { nextSteps } from './path.ts';
import { cut, pieces } from './pieces.ts';
import { completeRequest } from './request.ts';
import type { Typing } from './typing.ts';

/** What comes before a command or a request that another command takes as its operand. */
const INTRODUCTION =
  /^(help\s+(?=[^\s-])|(echo-dmr(\s+--compact)?|edit-batch-line\s+\d+|if\s.*?\)\s*of|for\s+\S+\s+in)\s+)/s;
const VARIABLE_AT_END = /(?<!\\)\$([\p{L}\p{N}_]*)$/u;

/** Completes a variable, or with the values of its variables the rest of a line. */
export async function completeLine(context: Context, line: string): Promise<Completion> {
  const { shell } = context;
  const variable = VARIABLE_AT_END.exec(line)?.[1];
  if (variable !== undefined) return choose(variable, named(shell.variables.keys()), SPECIAL.nowhere);
  // Tab must never run a request in backticks, so only what follows the last one is looked at.
  const text = line.slice(line.lastIndexOf('`') + 1).trimStart();
  const expanded = text.replace(/^\S+(?=\s)/, (word) => shell.aliases.get(word) ?? word);
  return expanded.includes('`') ? NOTHING : completeStatement(context, await substitute(shell, expanded));
}

async function completeStatement(context: Context, text: string): Promise<Completion> {
  const introduction = INTRODUCTION.exec(text)?.[0];
  if (introduction) return completeStatement(context, text.slice(introduction.length));
  if (isRequest(text)) return completeRequest(context, text);

  const [name, rest] = cut(text, /\s/);
  if (rest === undefined) return completeFirstWord(context, name);
  const command = offered(context.shell, COMMANDS).find((known) => known.name === name);
  if (!command) return NOTHING;
  const { done, last } = pieces(rest, /\s/);
  const typing = { command, words: done.filter((word) => word !== ''), typed: last };
  const kind = last.startsWith('--headers=') ? undefined : RESOURCE_KINDS.find(({ type }) => type === name);
  return kind ? completeResourceCommand(context, typing, kind) : completeCommand(context, typing);
}

/** The controller is asked only where no command fits, so that commands complete at once without it. */
async function completeFirstWord(context: Context, typed: string): Promise<Completion> {
  const { aliases, path } = context.shell;
  const commands = [...offered(context.shell, COMMANDS).map(({ name }) => name), ...aliases.keys()].filter(
    (name) => name.startsWith(typed),
  );
  return choose(
    typed,
    commands.length > 0 ? named(commands, ' ') : await nextSteps(context, path),
    SPECIAL.inPath,
  );
}

async function completeCommand(context: Context, typing: Typing): Promise<Completion> {
  const { command, words, typed } = typing;
  const { subcommands = [] } = command;
  const chosen = subcommands.find(({ name }) => name === words[0]);
  if (chosen) {
    const subcommand = { ...chosen, name: `${command.name} ${chosen.name}` };
    return completeCommand(context, { command: subcommand, words: words.slice(1), typed });
  }
  if (typed.startsWith('-')) return completeOption(context, typing);
  if (words.length === 0 && subcommands.length > 0) {
    return choose(
      typed,
      named(
        subcommands.map(({ name }) => name),
        ' ',
      ),
      SPECIAL.nowhere,
    );
  }

  const awaited = optionNamed(typing, words.at(-1));
  if (awaited?.value) return completeArgument(context, typing, awaited);
  const hasOperand = words.some(
    (word, index) => !word.startsWith('-') && !optionNamed(typing, words[index - 1])?.value,
  );
  if (command.operand && (command.operand.endsWith('...') || command.takesSecondOperand || !hasOperand)) {
    const completion = await completeArgument(context, typing, { name: '', value: command.operand });
    if (typed !== '' || completion.addition !== '' || completion.choices.length > 0) return completion;
  }
  return completeOption(context, typing);
}

async function completeOption(context: Context, typing: Typing): Promise<Completion> {
  const { command, words, typed } = typing;
  const [flag, value] = cut(typed, /=/);
  if (value !== undefined) {
    const option = optionNamed(typing, flag);
    return option ? completeArgument(context, { ...typing, typed: value }, option) : NOTHING;
  }
  const given = words.map((word) => optionNamed(typing, cut(word, /=/)[0]));
  const candidates = (command.options ?? [])
    .filter((option) => !given.includes(option))
    .map(({ name, value, boolean }) => ({ name, then: value ? '=' : boolean ? '' : ' ' }));
  const help = named(words.length === 0 && typed !== '' ? ['--help'] : []);
  return choose(typed, [...candidates, ...help], SPECIAL.nowhere);
}

function optionNamed({ command }: Typing, word = ''): Option | undefined {
  return command.options?.find(({ name, alias }) => name === word || alias === word);
}
