import { maskedSettings, namesSecret } from '../diff/masking.ts';
import { type Address, formatAddress } from '../model/address.ts';
import { OperationError } from '../model/operation.ts';
import { childrenOf, type Resource } from '../model/resource.ts';
import { Expression, field, isList, isObject, Property, TypeValue, type Value } from '../values/value.ts';
import type { Json } from './server-spec.ts';

/** Turns the text of an expression into its value, or throws an OperationError. */
export type Resolver = (expression: string, setting?: string) => string;

/** A fault that already names its place, so that whatever depends on that place adds no other. */
export class SettingError extends OperationError {}

/** A resource whose expressions are resolved as they are read, and whose faults name their place. */
export class Resolved {
  constructor(
    readonly resource: Resource,
    readonly address: Address,
    readonly resolver: Resolver,
  ) {}

  get name(): string {
    return this.address.at(-1)?.[1] ?? '';
  }

  get path(): string {
    return formatAddress(this.address);
  }

  child(type: string, name: string): Resolved | undefined {
    const found = childrenOf(this.resource, type).get(name);
    return found && new Resolved(found, [...this.address, [type, name]], this.resolver);
  }

  children(type: string): Resolved[] {
    return [...childrenOf(this.resource, type)].map(
      ([name, found]) => new Resolved(found, [...this.address, [type, name]], this.resolver),
    );
  }

  /** The fields of an object that it holds, to be read like attributes. */
  part(value: Value): Resolved | undefined {
    if (!isObject(value)) return undefined;
    return new Resolved({ ...this.resource, attributes: value }, this.address, this.resolver);
  }

  raw(attribute: string): Value {
    return field(this.resource.attributes, attribute);
  }

  has(attribute: string): boolean {
    return this.raw(attribute) !== null;
  }

  json(attribute: string): Json {
    return this.plain(this.raw(attribute), attribute);
  }

  text(attribute: string): string | undefined {
    const value = this.json(attribute);
    return value === null ? undefined : textOf(value);
  }

  required(attribute: string): string {
    const text = this.text(attribute);
    if (!text) throw this.fault(attribute, 'It has no value. Give it one.');
    return text;
  }

  /** The items of a list. A single value counts as a list of one. */
  texts(attribute: string): string[] {
    return [this.json(attribute) ?? []].flat().map(textOf);
  }

  /** The entries of an object with free keys. An undefined value counts as empty. */
  entries(attribute: string): [string, string][] {
    const value = this.raw(attribute);
    return Object.entries(isObject(value) ? value : {}).map(([key, item]) => [
      key,
      textOf(this.plain(item, attribute) ?? ''),
    ]);
  }

  flag(attribute: string): boolean | undefined {
    return this.parsed(attribute, 'true or false', (text) => BOOLEANS.get(text.trim().toLowerCase()));
  }

  integer(attribute: string, min: number, max: number): number | undefined {
    return this.parsed(attribute, `a whole number from ${min} to ${max}`, (text) => {
      const number = /^[-+]?\d+$/.test(text.trim()) ? Number(text) : NaN;
      return number >= min && number <= max ? number : undefined;
    });
  }

  /** Refuses a value that `parse` makes nothing of. `expected` says what it should have been. */
  parsed<T>(attribute: string, expected: string, parse: (text: string) => T | undefined): T | undefined {
    const text = this.text(attribute);
    if (text === undefined) return undefined;
    const result = parse(text);
    if (result !== undefined) return result;
    const raw = this.raw(attribute);
    const origin = raw instanceof Expression ? `, from ${raw.text},` : '';
    const names = [attribute, ...(raw instanceof Expression ? raw.text.split(/[{},:]/) : [])];
    if (names.some(namesSecret)) throw this.fault(attribute, `Its value must be ${expected}.`);
    throw this.fault(attribute, `${JSON.stringify(maskedSettings(text))}${origin} must be ${expected}.`);
  }

  /** Resolves text that belongs to this resource, where `setting` says what part of it. */
  resolve(expression: string, setting: string): string {
    try {
      return this.resolver(expression, setting);
    } catch (error) {
      const placeless = error instanceof OperationError && !(error instanceof SettingError);
      throw placeless ? this.fault(setting, error.message) : error;
    }
  }

  fault(setting: string, problem: string): SettingError {
    return new SettingError(`${setting} of ${this.path}: ${problem}`);
  }

  private plain(value: Value, attribute: string): Json {
    if (value instanceof Expression) return this.resolve(value.text, attribute);
    if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : `${value}`;
    if (value === null || typeof value !== 'object') return value;
    if (value instanceof Uint8Array) return Buffer.from(value).toString('base64');
    if (value instanceof TypeValue) return value.type;
    if (value instanceof Property) return { [value.name]: this.plain(value.value, attribute) };
    if (isList(value)) return value.map((item) => this.plain(item, attribute));
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, this.plain(item, attribute)]));
  }
}

/** The children of that type at all levels, by name. A later level's child replaces an earlier one's. */
export function overlay(levels: readonly Resolved[], type: string): Map<string, Resolved> {
  return new Map(levels.flatMap((level) => level.children(type)).map((child) => [child.name, child]));
}

/** The last of the levels that sets the attribute. */
export function lastWith(levels: readonly Resolved[], attribute: string): Resolved | undefined {
  return levels.findLast((level) => level.has(attribute));
}

const BOOLEANS = new Map([
  ['true', true],
  ['false', false],
]);

function textOf(value: Json): string {
  return typeof value === 'object' ? JSON.stringify(value) : String(value);
}
