import type { Command } from '../commands/command.ts';
import { COMMANDS } from '../commands/commands.ts';
import type { Option } from '../syntax/arguments.ts';
import { isRequest } from '../syntax/request.ts';
import { completeArgument } from './argument.ts';
import { choose, type Completion, named, NOTHING, SPECIAL } from './candidates.ts';
import type { Context } from './context.ts';
import { nextSteps } from './path.ts';
import { cut, pieces } from './pieces.ts';
import { completeRequest } from './request.ts';

/** What comes before a command or a request that another command takes as its operand. */
const INTRODUCTION =
  /^(help\s+(?=[^\s-])|(echo-dmr|edit-batch-line\s+\d+|if\s.*?\)\s*of|for\s+\S+\s+in)\s+)/s;

/** Completes a command or an operation request. */
export async function completeLine(context: Context, line: string): Promise<Completion> {
  const text = line.trimStart();
  const introduction = INTRODUCTION.exec(text)?.[0];
  if (introduction) return completeLine(context, text.slice(introduction.length));
  if (isRequest(text)) return completeRequest(context, text);

  const [name, rest] = cut(text, /\s/);
  if (rest === undefined) return completeFirstWord(context, name);
  const command = COMMANDS.find((known) => known.name === name);
  if (!command) return NOTHING;
  const { done, last } = pieces(rest, /\s/);
  return completeCommand(
    context,
    command,
    done.filter((word) => word !== ''),
    last,
  );
}

/** The controller is asked only where no command fits, so that commands complete at once without it. */
async function completeFirstWord(context: Context, typed: string): Promise<Completion> {
  const commands = COMMANDS.map(({ name }) => name).filter((name) => name.startsWith(typed));
  const candidates =
    commands.length > 0 ? named(commands, ' ') : await nextSteps(context, context.shell.path);
  return choose(typed, candidates, SPECIAL.inPath);
}

async function completeCommand(
  context: Context,
  command: Command,
  words: readonly string[],
  typed: string,
): Promise<Completion> {
  const { subcommands = [], options = [], operand } = command;
  const chosen = subcommands.find(({ name }) => name === words[0]);
  if (chosen) {
    return completeCommand(
      context,
      { ...chosen, name: `${command.name} ${chosen.name}` },
      words.slice(1),
      typed,
    );
  }
  if (words.length === 0 && !typed.startsWith('-') && subcommands.length > 0) {
    return choose(
      typed,
      named(
        subcommands.map(({ name }) => name),
        ' ',
      ),
      SPECIAL.nowhere,
    );
  }

  const awaitingValue = (word = ''): Option | undefined =>
    options.find(({ name, alias, value }) => value && (name === word || alias === word));
  const [flag, attached] = cut(typed, /=/);
  const isOption = typed.startsWith('-');
  const option = awaitingValue(isOption ? (attached === undefined ? '' : flag) : words.at(-1));
  if (option) return completeArgument(context, command, option, isOption ? (attached ?? '') : typed);

  const hasOperand = words.some((word, index) => !word.startsWith('-') && !awaitingValue(words[index - 1]));
  if (operand && !hasOperand && !isOption) {
    const completion = await completeArgument(context, command, { name: '', value: operand }, typed);
    if (typed !== '' || completion.addition !== '' || completion.choices.length > 0) return completion;
  }
  const given = words.map((word) => cut(word, /=/)[0]);
  const left = options.filter(({ name, alias = name }) => !given.includes(name) && !given.includes(alias));
  const candidates = left.map(({ name, value }) => ({ name, then: value ? '=' : ' ' }));
  return choose(
    typed,
    [...candidates, ...named(words.length === 0 && isOption ? ['--help'] : [])],
    SPECIAL.nowhere,
  );
}
