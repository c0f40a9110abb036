import { Refusal } from '../../shared/errors.ts';
import type { Address } from '../../shared/model/address.ts';
import type { Operation } from '../../shared/model/operation.ts';
import { field, isList, isObject, Property, type Value } from '../../shared/values/value.ts';
import { composite, step } from './change.ts';
import { resolveHeaders } from './plans.ts';
import { typedValue } from './request.ts';
import { fieldsOf, plainText } from './results.ts';
import type { Shell } from './shell.ts';
import { suggestion } from './suggestion.ts';
import type { Arguments } from './syntax/arguments.ts';
import { Scanner } from './syntax/scanner.ts';
import { parseObject } from './syntax/value.ts';

interface Kind {
  readonly type: string;
  /** The children that `add` makes from the option of the same name. */
  readonly childType: string;
}

const OWN_OPTIONS = ['--profile', '--name', '--headers'];

/** The request of a `data-source` or `xa-data-source` command. Its options are what the controller describes. */
export async function dataSourceRequest(shell: Shell, given: Arguments, kind: Kind): Promise<Operation> {
  const [profile, name] = [given.text('--profile'), given.text('--name')];
  if (profile === undefined)
    throw new Refusal(`${kind.type} needs --profile=NAME. For the names: ls /profile`);
  if (name === undefined) throw new Refusal(`${kind.type} needs --name=NAME.`);
  const address = addressOf(profile, kind.type, name);
  const headers = await resolveHeaders(shell, given.headers());
  const options = given.names.filter((option) => !OWN_OPTIONS.includes(option));
  const operation = given.word;

  if (operation === undefined) {
    if (options.length === 0) throw new Refusal(`${kind.type} needs an operation, or --ATTRIBUTE=VALUE.`);
    const values = typedOptions(shell, given, options, await describe(shell, address));
    return composite(
      values.map(([attribute, value]) => step(address, 'write-attribute', { name: attribute, value })),
      headers,
    );
  }
  const childOption = operation === 'add' ? `--${kind.childType}` : '';
  const parameters = options.filter((option) => option !== childOption);
  const declared = parameters.length > 0 ? await describe(shell, address, operation) : undefined;
  const main = step(address, operation, Object.fromEntries(typedOptions(shell, given, parameters, declared)));
  if (operation !== 'add') return { ...main, headers };
  const children = pairsOf(shell, given, childOption).map(([child, value]) =>
    step([...address, [kind.childType, child]], 'add', { value }),
  );
  return composite([main, ...children], headers);
}

function addressOf(profile: string, type: string, name: string): Address {
  return [
    ['profile', profile],
    ['subsystem', 'datasources'],
    [type, name],
  ];
}

/**
 * An operation's parameters, or else the attributes. Undefined where there is no description, as for a
 * profile that the open batch is about to add. The controller then judges the request itself.
 */
async function describe(
  shell: Shell,
  address: Address,
  name?: string,
): Promise<Map<string, Value> | undefined> {
  const response = await shell.execute(
    name === undefined
      ? step(address, 'read-resource-description')
      : step(address, 'read-operation-description', { name }),
  );
  const facts = field(field(response, 'result'), name === undefined ? 'attributes' : 'request-properties');
  return facts === null ? undefined : fieldsOf(facts);
}

function typedOptions(
  shell: Shell,
  given: Arguments,
  options: readonly string[],
  declared: ReadonlyMap<string, Value> | undefined,
): [string, Value][] {
  return options.map((option) => {
    const name = option.replace(/^--/, '');
    if (declared ? !declared.has(name) : ['operation', 'address', 'operation-headers'].includes(name)) {
      const known = [...(declared?.keys() ?? [])].map((other) => `--${other}`);
      throw new Refusal(`There is no option ${option} here.${suggestion(option, known)}`);
    }
    const source = given.source(option);
    const type = field(declared?.get(name), 'type');
    if (!source || source.rest === '') return [name, true];
    return [name, typedValue(shell, plainText(type) === 'OBJECT' ? braced(source) : source, type)];
  });
}

/** Takes `{a=b}`, `a=b,c=d`, `[a=b]` and `[{"a"=>"b"}]`. */
function pairsOf(shell: Shell, given: Arguments, option: string): [string, Value][] {
  const source = given.source(option);
  if (!source) return [];
  const value = parseObject(braced(new Scanner(shell.settings.expressions.inValue(source.rest))));
  return (isList(value) ? value : [value]).flatMap((item): [string, Value][] => {
    if (item instanceof Property) return [[item.name, item.value]];
    if (isObject(item)) return Object.entries(item);
    throw new Refusal(`${option} needs names with values: ${option}={NAME=VALUE,...}`);
  });
}

/** In an option, pairs need no braces around them, and may be quoted as a whole. */
function braced(source: Scanner): Scanner {
  const text = /^"[^"]*"$/.test(source.rest) ? source.rest.slice(1, -1) : source.rest;
  return new Scanner(/^[[{(]|^undefined$/.test(text) ? text : `{${text}}`);
}
