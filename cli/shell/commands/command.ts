import type { Operation } from '../../../shared/model/operation.ts';
import type { Shell } from '../shell.ts';
import type { Arguments, Option, Signature } from '../syntax/arguments.ts';

/** The one declaration of a command. Its parsing and its help derive from it. */
export interface Command extends Signature {
  readonly description: string;
  /** Chosen by the first word after the name, such as `deploy-file`. Where none is chosen, `run` runs. */
  readonly subcommands?: readonly Command[];
  /** Its line reaches it with variables, backticks and redirections untouched. */
  readonly substitutesItself?: boolean;
  /** The operation that it stands for in `if`, `for`, backticks and `echo-dmr`. */
  readonly request?: (shell: Shell, given: Arguments) => Operation | Promise<Operation>;
  /** A failure is thrown. `line` is the whole command as it was typed. */
  readonly run: (shell: Shell, given: Arguments, line: string) => void | Promise<void>;
}

export const HEADERS: Option = {
  name: '--headers',
  value: '{...}',
  description: 'Operation headers, such as {rollout a,b}.',
};
