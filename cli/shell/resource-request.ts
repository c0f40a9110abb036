import { Refusal } from '../../shared/errors.ts';
import type { Address } from '../../shared/model/address.ts';
import type { Operation } from '../../shared/model/operation.ts';
import { field, isList, isObject, Property, type Value } from '../../shared/values/value.ts';
import { composite, step } from './change.ts';
import { resolveHeaders } from './plans.ts';
import { typedValue } from './request.ts';
import { parentOf, type ResourceKind } from './resource-kinds.ts';
import { fieldsOf, plainText } from './results.ts';
import type { Shell } from './shell.ts';
import { suggestion } from './suggestion.ts';
import type { Arguments } from './syntax/arguments.ts';
import { Scanner } from './syntax/scanner.ts';
import { parseObject } from './syntax/value.ts';

/** The request of a command such as `data-source`. Its options are what the controller describes. */
export async function resourceRequest(
  shell: Shell,
  given: Arguments,
  kind: ResourceKind,
): Promise<Operation> {
  const [profile, name] = [given.text('--profile'), given.text(kind.nameOption)];
  if (profile === undefined && !(await isStandalone(shell)))
    throw new Refusal(`${kind.type} needs --profile=NAME. For the names: ls /profile`);
  if (name === undefined) throw new Refusal(`${kind.type} needs ${kind.nameOption}=NAME.`);
  const server = kind.inServer ? given.text('--server') : undefined;
  const address: Address = [...parentOf(kind, profile, server), [kind.type, name]];
  const own = ['--profile', '--headers', kind.nameOption, ...(kind.inServer ? ['--server'] : [])];
  const headers = await resolveHeaders(shell, given.headers());
  const options = given.names.filter((option) => !own.includes(option));
  const operation = given.word;

  if (operation === undefined) {
    if (options.length === 0) throw new Refusal(`${kind.type} needs an operation, or --ATTRIBUTE=VALUE.`);
    const values = typedOptions(shell, given, options, await describe(shell, address));
    return composite(
      values.map(([attribute, value]) => step(address, 'write-attribute', { name: attribute, value })),
      headers,
    );
  }
  const childOption = operation === 'add' && kind.childType ? `--${kind.childType}` : '';
  const parameters = options.filter((option) => option !== childOption);
  const declared = parameters.length > 0 ? await describe(shell, address, operation) : undefined;
  const main = step(address, operation, Object.fromEntries(typedOptions(shell, given, parameters, declared)));
  if (operation !== 'add') return { ...main, headers };
  const children = pairsOf(shell, given, childOption).map(([child, value]) =>
    step([...address, [kind.childType ?? '', child]], 'add', { value }),
  );
  return composite([main, ...children], headers);
}

async function isStandalone(shell: Shell): Promise<boolean> {
  const response = await shell.execute(step([], 'read-attribute', { name: 'launch-type' }));
  return field(response, 'result') === 'STANDALONE';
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
    const takesList = declared ? plainText(type) === 'LIST' : name === 'entries';
    const text =
      plainText(type) === 'OBJECT' ? enclosed(source) : takesList ? enclosed(source, '[]') : source;
    return [name, typedValue(shell, text, type)];
  });
}

/** Takes `{a=b}`, `a=b,c=d`, `[a=b]` and `[{"a"=>"b"}]`. */
function pairsOf(shell: Shell, given: Arguments, option: string): [string, Value][] {
  const source = given.source(option);
  if (!source) return [];
  const value = parseObject(enclosed(new Scanner(shell.settings.expressions.inValue(source.rest))));
  return (isList(value) ? value : [value]).flatMap((item): [string, Value][] => {
    if (item instanceof Property) return [[item.name, item.value]];
    if (isObject(item)) return Object.entries(item);
    throw new Refusal(`${option} needs names with values: ${option}={NAME=VALUE,...}`);
  });
}

/** In an option, pairs and items need no brackets around them, and may be quoted as a whole. */
function enclosed(source: Scanner, [open, close]: string = '{}'): Scanner {
  const text = /^"[^"]*"$/.test(source.rest) ? source.rest.slice(1, -1) : source.rest;
  return new Scanner(/^[[{(]|^undefined$/.test(text) ? text : `${open}${text}${close}`);
}
