// What a host's own secrets are made of. Its servers inherit none of it.
import { namesSecret } from '../diff/masking.ts';
import { childrenOf, type Resource } from '../model/resource.ts';
import { toJson } from '../values/json.ts';
import type { Machine } from './machine.ts';

export interface HostCredentials {
  readonly properties: ReadonlySet<string>;
  readonly variables: readonly string[];
}

const XML_SECRETS = [
  /([\w-]+)\s*=\s*(?:"([^"]*)"|'([^']*)')/g,
  /<([\w-]+)[^<>]*>([^<]+)/g,
  /<([\w-]+)\s[^<>]*?value\s*=\s*(?:"([^"]*)"|'([^']*)')/g,
];
/** The names in `${a,b:default}`, nested ones too. */
const NAMES = /\$\{([^${}:]+)/g;

export function hostCredentialsOf(host: Resource, { properties, environment }: Machine): HostCredentials {
  const own = ['core-service', 'subsystem'].flatMap((type) => [...childrenOf(host, type)]);
  const names = new Set(own.flatMap(([name, child]) => secretTexts(child, name)).flatMap(namesIn));
  // A set's loop also visits what is added to it, so this follows a property that refers to others.
  for (const name of names) for (const inner of namesIn(properties.get(name) ?? '')) names.add(inner);
  const variables = [...names].flatMap((name) => [
    name.replace(/[^A-Za-z0-9]/g, '_').toUpperCase(),
    name.replace(/^env\./, ''),
  ]);
  const isSet = (name: string): boolean => Object.hasOwn(environment, name) && !name.startsWith('REEVE_');
  return { properties: names, variables: [...new Set(variables)].filter(isSet).sort() };
}

function secretTexts({ attributes, children }: Resource, name: string): string[] {
  const own = Object.entries(attributes).flatMap(([attribute, value]) => {
    const text = typeof value === 'string' ? value : toJson(value);
    const isSecret = [attribute, attribute === 'value' ? name : ''].some(namesSecret);
    if (isSecret || attribute.endsWith('credential-reference')) return [text];
    return text.includes('${') ? secretParts(text) : [];
  });
  const below = [...children.values()].flatMap((named) => [...named]);
  return [...own, ...below.flatMap(([childName, child]) => secretTexts(child, childName))];
}

/** Of what is kept as XML, or of an object's JSON. */
function secretParts(text: string): string[] {
  return [...XML_SECRETS, /"([\w.-]+)"\s*:\s*(\{[^"]*"EXPRESSION_VALUE"[^"]*"[^"]*"|"[^"]*")/g]
    .flatMap((pattern) => [...text.matchAll(pattern)])
    .flatMap(([, name = '', first, second]) => (namesSecret(name) ? (first ?? second ?? '') : []));
}

/** A password's file may lie below a standard folder, which is no secret. */
function namesIn(text: string): string[] {
  return [...text.matchAll(NAMES)]
    .flatMap(([, names = '']) => names.split(',').map((name) => name.trim()))
    .filter((name) => !/^jboss\.(.*\.dir|(.*\.)?host\.name)$/.test(name));
}
