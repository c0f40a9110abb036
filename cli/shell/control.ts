import { Refusal } from '../../shared/errors.ts';
import { isList, isObject, Property, type Value } from '../../shared/values/value.ts';
import { holds } from './condition.ts';
import { Interrupted } from './connection.ts';
import { at, LineFailure } from './failure.ts';
import { plainText } from './results.ts';
import type { Shell } from './shell.ts';
import type { Block, Statement } from './syntax/blocks.ts';
import { parseCondition } from './syntax/condition.ts';
import { Scanner } from './syntax/scanner.ts';
import { operationOf, resultOf } from './translate.ts';
import { checkVariableName, substitute } from './variables.ts';

const RUNNERS = { if: runIf, try: runTry, for: runFor };

/** Runs an `if`, a `try` or a `for`. A failure that no `catch` takes ends it, and is thrown. */
export function runBlock(shell: Shell, block: Block): Promise<void> {
  shell.echo(block.head);
  return at(block.head.place, async () => {
    if (shell.batch) {
      throw new Refusal(`${block.keyword} cannot be used in a batch. Put the batch inside the block.`);
    }
    await RUNNERS[block.keyword](shell, block);
  });
}

async function runIf(shell: Shell, { head, parts }: Block): Promise<void> {
  const scanner = new Scanner(await substitute(shell, head.text));
  scanner.expect('if');
  const condition = parseCondition(scanner);
  if (!scanner.match(/^of(?=[\s/:.])/)) scanner.fail(`Expected 'of' and a request`);
  const response = await shell.execute(await operationOf(shell, scanner.rest.trim()));
  await runAll(shell, parts.get(holds(condition, response, shell.settings.expressions) ? 'if' : 'else'));
}

async function runTry(shell: Shell, { parts }: Block): Promise<void> {
  if (parts.size === 1) throw new Refusal('This try has neither catch nor finally. Add one of them.');
  try {
    await runAll(shell, parts.get('try'));
  } catch (error) {
    // Left open, the failed batch would swallow the lines that deal with its failure.
    shell.batch = undefined;
    const cause = error instanceof LineFailure ? error.cause : error;
    if (!parts.has('catch') || cause instanceof Interrupted) throw error;
    await runAll(shell, parts.get('catch'));
  } finally {
    await runAll(shell, parts.get('finally'));
  }
}

async function runFor(shell: Shell, { head, parts }: Block): Promise<void> {
  const scanner = new Scanner(await substitute(shell, head.text));
  scanner.expect('for');
  const name = scanner.match(/^\S+/) ?? scanner.fail('Expected the name of a variable');
  checkVariableName(name);
  if (!scanner.match(/^in(?=[\s/:.])/)) scanner.fail(`Expected 'in' and a request`);
  if (shell.variables.has(name)) throw new Refusal(`$${name} is in use. Give the loop another variable.`);
  const items = itemsOf(await resultOf(shell, scanner.rest.trim()));
  try {
    for (const item of items) {
      shell.variables.set(name, plainText(item));
      await runAll(shell, parts.get('for'));
    }
  } finally {
    shell.variables.delete(name);
  }
}

function itemsOf(result: Value): readonly Value[] {
  if (isList(result)) return result;
  if (isObject(result)) return Object.entries(result).map(([name, value]) => new Property(name, value));
  if (result instanceof Property) return [result];
  throw new Refusal(`for needs a list or an object, but the result is ${plainText(result).slice(0, 80)}.`);
}

async function runAll(shell: Shell, statements: readonly Statement[] = []): Promise<void> {
  for (const statement of statements) {
    if (shell.ended) return;
    if ('keyword' in statement) {
      await runBlock(shell, statement);
    } else {
      shell.echo(statement);
      await shell.run(statement);
    }
  }
}
