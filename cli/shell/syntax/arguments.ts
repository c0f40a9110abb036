import { Refusal } from '../../../shared/errors.ts';
import { suggestion } from '../suggestion.ts';
import { type Headers, NO_HEADERS, parseHeaders } from './headers.ts';
import { Scanner } from './scanner.ts';

export interface Option {
  readonly name: string;
  readonly alias?: string;
  /** What help calls its value. An option without one is a switch. */
  readonly value?: string;
  /** A switch that may also be written with `=true` or `=false`. */
  readonly boolean?: boolean;
  readonly description: string;
}

/** What a command takes. */
export interface Signature {
  readonly name: string;
  /** What help calls its one argument that is not an option, if it has one. */
  readonly operand?: string;
  readonly takesSecondOperand?: boolean;
  readonly options?: readonly Option[];
  /** The rest of the line is the operand, whatever it holds. */
  readonly verbatim?: boolean;
  /** Options that are not declared are the command's to judge. Their values follow `=`. */
  readonly takesAnyOption?: boolean;
}

/** Replaces the expressions in an argument. */
type Resolve = (text: string) => string;

export class Arguments {
  constructor(
    /** The operand as it was typed. */
    readonly operand: Scanner | undefined,
    private readonly given: ReadonlyMap<string, Scanner>,
    private readonly resolve: Resolve = (text) => text,
    private readonly second?: Scanner,
  ) {}

  /** The options that were given. */
  get names(): string[] {
    return [...this.given.keys()];
  }

  /** The operand without its quotes and escapes. */
  get word(): string | undefined {
    return this.operand && this.resolve(unquote(this.operand.rest));
  }

  get secondWord(): string | undefined {
    return this.second && this.resolve(unquote(this.second.rest));
  }

  has(option: string): boolean {
    return this.given.has(option);
  }

  /** Whether there is no operand, and no option but this one. */
  areOnly(option: string): boolean {
    return !this.operand && [...this.given.keys()].every((name) => name === option);
  }

  text(option: string): string | undefined {
    const value = this.given.get(option);
    return value && this.resolve(unquote(value.rest));
  }

  /** An option's value as it was typed. */
  source(option: string): Scanner | undefined {
    return this.given.get(option)?.copy();
  }

  boolean(option: string): boolean | undefined {
    const text = this.text(option)?.toLowerCase();
    if (text === undefined) return undefined;
    if (['', 'true', 'false'].includes(text)) return text !== 'false';
    throw new Refusal(`${option} is true or false, not '${text}'.`);
  }

  /** Those of these options that were given, as the parameters of the same names. */
  booleans(...options: string[]): Record<string, boolean> {
    const given = options.filter((option) => this.has(option));
    return Object.fromEntries(given.map((option) => [option.slice(2), this.boolean(option) === true]));
  }

  /** The names of a list with commas, each once. */
  list(option: string): string[] | undefined {
    const names = this.text(option)?.split(',');
    if (names?.some((name) => name.trim() === '')) {
      throw new Refusal(`${option} has an empty name. Write it as a,b with no spaces.`);
    }
    return names && [...new Set(names.map((name) => name.trim()))];
  }

  /** Those of the option, and the one that `--detach` stands for. */
  headers(option = '--headers'): Headers {
    const headers = this.writtenHeaders(option);
    return this.has('--detach') ? { ...headers, plain: { ...headers.plain, detach: true } } : headers;
  }

  private writtenHeaders(option: string): Headers {
    const source = this.source(option);
    if (!source) return NO_HEADERS;
    const scanner = source.rest.includes('${') ? new Scanner(this.resolve(source.rest)) : source;
    const quoted = scanner.take('"');
    const headers = parseHeaders(scanner);
    if (quoted) scanner.expect('"');
    scanner.expectEnd();
    return headers;
  }

  /** Refuses options that contradict each other. */
  atMostOneOf(...options: string[]): void {
    const [first, second] = options.filter((option) => this.has(option));
    if (second) throw new Refusal(`${first} and ${second} cannot be used together.`);
  }
}

/** Reads what follows a command's name. An option's value comes after `=`, or as the next word. */
export function parseArguments(scanner: Scanner, signature: Signature, resolve?: Resolve): Arguments {
  const given = new Map<string, Scanner>();
  const operands: Scanner[] = [];
  while (scanner.peek() !== '') {
    if (signature.verbatim) return new Arguments(scanner, given, resolve);
    const word = scanner.stretch(/\s/);
    if (!word.rest.startsWith('-')) {
      if (!signature.operand || operands.length > (signature.takesSecondOperand ? 1 : 0)) {
        word.fail(`Unexpected '${word.rest}'`, undefined, `See: help ${signature.name}`);
      }
      operands.push(word);
      continue;
    }
    const option = findOption(word.match(/^[^=]+/) ?? '', signature);
    if (given.has(option.name)) throw new Refusal(`${option.name} is given twice.`);
    const attached = word.take('=');
    if (attached && !option.value && !option.boolean) throw new Refusal(`${option.name} takes no value.`);
    const value = option.value && !attached && scanner.peek() !== '-' ? scanner.stretch(/\s/) : word;
    if (option.value && unquote(value.rest) === '') throw missingValue(option);
    if (attached && value.rest === '') throw missingValue({ ...option, value: 'VALUE' });
    given.set(option.name, value);
  }
  return new Arguments(operands[0], given, resolve, operands[1]);
}

export function findOption(typed: string, { name, options = [], takesAnyOption }: Signature): Option {
  const option = options.find((known) => known.name === typed || known.alias === typed);
  if (option) return option;
  if (takesAnyOption) return { name: typed, boolean: true, description: '' };
  const names = options.map((known) => known.name);
  throw new Refusal(`${name} has no option ${typed}.${suggestion(typed, names)} See: ${name} --help`);
}

export function missingValue({ name, value }: Option): Refusal {
  return new Refusal(`${name} needs a value: ${name}=${value}`);
}

export function unquote(text: string): string {
  return text.replace(/\\(.)|"/gs, '$1');
}
