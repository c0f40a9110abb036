import { Refusal } from '../../shared/errors.ts';
import { OperationError } from '../../shared/model/operation.ts';
import { type Properties, resolveExpression } from '../../shared/values/expressions.ts';

/** Puts the CLI's own properties in the place of `${name:default}`. */
export class Expressions {
  constructor(
    private readonly properties: Properties,
    /** Whether values are resolved too. Otherwise they reach the controller as expressions. */
    readonly inValues: boolean,
  ) {}

  /** For addresses and names, where an expression must have a value. Quotes and a backslash protect it. */
  inName(text: string): string {
    return replace(text, /\\.|"[^"\\]*(?:\\.[^"\\]*)*"?|\$\{/gs, (expression) => {
      const value = this.valueOf(expression);
      if (value !== undefined) return value;
      throw new Refusal(
        `${expression.slice(0, 80)} has no value. ` +
          'Set it with -DNAME=VALUE or --properties=FILE, or give a default: ${NAME:VALUE}.',
      );
    });
  }

  /** For options and variables, where an expression that has no value stays as it is. */
  inOption(text: string): string {
    return replace(text, /\\.|\$\{/gs, (expression) => this.valueOf(expression) ?? expression);
  }

  /** For the values of parameters. Where they are resolved, `$$` stands for a dollar sign. */
  inValue(text: string): string {
    if (!this.inValues) return text;
    return replace(text, /\$[${]/g, (expression) => this.valueOf(expression) ?? expression);
  }

  private valueOf(expression: string): string | undefined {
    try {
      // The environment is reached only as env.NAME, so that ${user} is not taken for $USER.
      return resolveExpression(expression, this.properties, {});
    } catch (error) {
      if (error instanceof OperationError) return undefined;
      throw error;
    }
  }
}

/** Replaces each match of `tokens` that begins with a dollar sign. Other matches are passed over. */
function replace(text: string, tokens: RegExp, valueOf: (expression: string) => string): string {
  if (!text.includes('$')) return text;
  let result = '';
  let position = 0;
  for (let token; (token = tokens.exec(text));) {
    if (!token[0].startsWith('$')) continue;
    if (token[0] === '${') tokens.lastIndex = closingBrace(text, tokens.lastIndex) + 1;
    result += text.slice(position, token.index) + valueOf(text.slice(token.index, tokens.lastIndex));
    position = tokens.lastIndex;
  }
  return result + text.slice(position);
}

function closingBrace(text: string, from: number): number {
  let open = 1;
  for (let index = from; index < text.length; index++) {
    if (text[index] === '{') open++;
    else if (text[index] === '}' && --open === 0) return index;
  }
  return text.length;
}
