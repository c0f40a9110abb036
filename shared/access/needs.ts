// What an operation asks for, going by its rule and its parameters.
import { namesSecret } from '../diff/masking.ts';
import { conditionsOf } from '../engine/query.ts';
import type { Address } from '../model/address.ts';
import type { Operation } from '../model/operation.ts';
import { SCANNING } from '../standalone/names.ts';
import { field, isList, isObject, Property, sameValue, type Value } from '../values/value.ts';
import { CREDENTIAL, PROPERTIES, VAULT, WHOLE_CONFIG } from './classifications.ts';
import { holdsSealed, looksUp, withoutCredentials } from './concealment.ts';
import { wordOf } from './policy.ts';
import { changeAt, type Need } from './rights.ts';
import { UPLOAD } from './role-authority.ts';
import { type Rule, SUPER_USER_ONLY } from './rules.ts';

/** Whoever names a file or a URL for a controller to read can read its users' file, and all secrets. */
export const FILES: Need = { effect: 'address', address: [], reservedTo: ['Administrator', 'SuperUser'] };

const RESOLVES = " with an expression, which could read a property or the controller's environment";

const FILE_CHOICES = ['domain-config', 'host-config', 'server-config'];

/** Parameters must have been converted to their declared types, where there are any. */
export function needsOf(operation: Operation, rule: Rule): Need[] {
  const { on, ...asked } = rule;
  const need = { ...asked, address: targetOf(operation, on) };
  return [
    need,
    ...(on === 'attribute' ? ofAttribute(operation, need) : ofParameters(operation, need)),
    ...(need.effect === 'read' ? ofRead(operation, need) : []),
    ...(need.effect === 'configure' && holdsSealed(operation.parameters)
      ? [{ ...need, sensitivities: [VAULT] }]
      : []),
    // A server's view, its process or a complaint would show the value. A query only compares the text.
    ...(operation.name !== 'query' && looksUp(operation.parameters)
      ? [{ effect: 'read', address: need.address, sensitivities: [PROPERTIES], reason: RESOLVES } as const]
      : []),
    ...(readsFiles(operation) || (need.effect === 'configure' && movesFolder(operation.address))
      ? [FILES]
      : []),
  ];
}

function targetOf({ address, parameters }: Operation, on: Rule['on']): Address {
  if (on === 'deployment') return [...address, ['deployment', wordOf(field(parameters, 'name'))]];
  if (on === 'content') return UPLOAD.address;
  if (on === 'domain') return [];
  // A host's share of a change cannot be cancelled without the rest.
  const change = on === 'change' ? changeAt(address) : undefined;
  if (change === undefined) return address;
  return [
    ['core-service', 'management'],
    ['rollout', change],
  ];
}

function ofAttribute({ parameters }: Operation, need: Need): Need[] {
  const [path, key] = [field(parameters, 'name'), field(parameters, 'key')];
  // WildFly would make a name of any value.
  if ([path, key].some((each) => each !== null && typeof each !== 'string'))
    return [{ ...SUPER_USER_ONLY, address: need.address }];
  const parts = wordOf(path).split(/[.[\]]/);
  const isSecret = [...parts, wordOf(key)].some(namesSecret);
  return [wordOf(path), parts[0] ?? ''].map((attribute) => ({
    ...need,
    attribute,
    ...(isSecret && { sensitivities: [CREDENTIAL] }),
  }));
}

function ofParameters({ name, address, parameters }: Operation, need: Need): Need[] {
  if (need.effect !== 'configure' || address.length === 0) return [];
  const given = Object.keys(parameters).filter((each) => field(parameters, each) !== null);
  // A new group decides on which ports its servers listen, even by the default.
  const isNewGroup = name === 'add' && address.at(-1)?.[0] === 'server-group';
  return [...given, ...(isNewGroup ? ['socket-binding-port-offset'] : [])].map((attribute) => ({
    ...need,
    attribute,
  }));
}

function ofRead({ name, parameters }: Operation, need: Need): Need[] {
  const resolves = ![null, false, 'false'].some((no) => no === field(parameters, 'resolve-expressions'));
  const comparesFile = name === 'diff' && ['xml', 'bytes'].some((each) => field(parameters, each) !== null);
  const conditions = name === 'query' ? conditionsOf(field(parameters, 'where')) : [];
  return [
    ...(resolves ? [{ ...need, sensitivities: [PROPERTIES] }] : []),
    ...(comparesFile ? [{ ...need, sensitivities: [WHOLE_CONFIG] }] : []),
    // A match would confirm a guess.
    ...conditions.map(([attribute, wanted]) => ({
      ...need,
      attribute,
      sensitivities: [
        ...(sameValue(withoutCredentials(wanted), wanted) ? [] : [CREDENTIAL]),
        ...(holdsSealed(wanted) ? [VAULT] : []),
      ],
    })),
  ];
}

function readsFiles({ name, address, parameters }: Operation): boolean {
  const has = (parameter: string): boolean => field(parameters, parameter) !== null;
  if (name === 'upload-deployment-url') return true;
  if (name === 'reload') return FILE_CHOICES.some(has);
  if (address[0]?.[1] === SCANNING && name === 'add' && address.length > 1) return true;
  const takesContent = !address.some(([type]) => type === 'subsystem');
  return takesContent && namesFile(field(parameters, 'content'));
}

/** Whatever lies in a server's log folder can be read as a log. */
export function movesFolder(address: Address): boolean {
  const [type, name = ''] = address.at(-1) ?? [];
  return type === 'path'
    ? name.startsWith('jboss.')
    : type === 'system-property' && /^jboss\..*\.dir$/.test(name);
}

/** Whether a deployment's or an overlay's `content` is given by `url` or `path`. */
export function namesFile(content: Value): boolean {
  if (isList(content)) return content.some(namesFile);
  if (content instanceof Property) return namesFile({ [content.name]: content.value });
  return isObject(content) && ['url', 'path'].some((source) => field(content, source) !== null);
}
