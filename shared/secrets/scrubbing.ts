// Text from another program may repeat a secret without its name. So it is searched for the values themselves.
import { escape } from 'node:querystring';
import { MASK, maskedSettings, maskedXml, namesSecret, secretsInText } from '../diff/masking.ts';
import { Refusal } from '../errors.ts';
import type { ServerSpec } from '../spec/server-spec.ts';
import { Expression, field, isList, isObject, Property, type Value } from '../values/value.ts';
import { KeyFile } from './key-file.ts';
import { sealedIn } from './sealed.ts';

/** A secret below this length is likely to be a part of other words, and is found only where it stands alone. */
const DISTINCT = 8;
/** As in `"password" => "…"`, and in an environment that is printed as JSON or as a dictionary. */
const QUOTED_SETTING = /([\w.-]{1,200})(["']?\s?(?::|=>)\s?)("[^"\n]*"|'[^'\n]*')/g;

const known = new WeakMap<ServerSpec, string[]>();

/** Masks these values, and whatever is named as a secret. */
export function scrubbed(text: string, secrets: Iterable<string> = []): string {
  const masks = [...secrets].flatMap(spellingsOf).map((secret): [string, string] => [secret, MASK]);
  return maskedSettings(replaceSecrets(text, new Map(masks))).replace(
    QUOTED_SETTING,
    (whole, name: string, sign: string) => (namesSecret(name) ? `${name}${sign}"${MASK}"` : whole),
  );
}

/** In one pass, and the longest first, so that no part of one is left by a shorter one inside it. */
export function replaceSecrets(text: string, replacements: ReadonlyMap<string, string>): string {
  const present = [...replacements.keys()].filter((secret) => secret !== '' && text.includes(secret));
  if (present.length === 0) return text;
  const patterns = present
    .sort((a, b) => b.length - a.length)
    .map((secret) => {
      const pattern = secret.replace(/[^\w\s]/g, '\\$&');
      return secret.length < DISTINCT ? `(?<![\\w-])${pattern}(?![\\w-]|\\.\\w)` : pattern;
    });
  return text.replace(new RegExp(patterns.join('|'), 'g'), (secret) => replacements.get(secret) ?? MASK);
}

/** All that a server is given as a secret: by name, or in an encrypted expression. */
export function secretsOfSpec(spec: ServerSpec): string[] {
  const { properties, jvm, settings, datasources = {}, deployments, keyFile } = spec;
  const commands = deployments.map(({ process }) => process.command ?? '');
  const secrets = known.get(spec) ?? [
    ...secretsIn([properties, jvm.environment, jvm.options, settings, commands]),
    ...Object.values(datasources).flatMap((source) => secretsIn({ ...source })),
    ...(keyFile === undefined ? [] : openedIn(JSON.stringify(spec), keyFile).keys()),
  ];
  known.set(spec, secrets);
  return secrets;
}

/** The expression of each value that is encrypted in a text. One that cannot be opened was given to nobody. */
export function openedIn(text: string, keyFile: string): Map<string, string> {
  const keys = new KeyFile(keyFile);
  const opened = new Map<string, string>();
  for (const expression of new Set(sealedIn(text))) {
    try {
      opened.set(keys.open(expression), expression);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
    }
  }
  return opened;
}

/** The values in a request, or in settings, that their names give away as secrets. */
export function secretsIn(value: Value, name = ''): string[] {
  if (value instanceof Expression) return secretsIn(value.text, name);
  if (value instanceof Property) return secretsIn(value.value, value.name);
  if (typeof value === 'string') {
    if (namesSecret(name) || name === 'secret-value') return [value];
    return name === 'xml' ? secretsInXml(value) : secretsInText(value);
  }
  if (isList(value)) return value.flatMap((item) => secretsIn(item, name));
  if (!isObject(value)) return [];
  const labels = [name, field(value, 'name'), field(value, 'key'), lastName(field(value, 'address'))];
  const label = labels.find((each): each is string => typeof each === 'string' && namesSecret(each));
  return Object.entries(value).flatMap(([key, inner]) => secretsIn(inner, key === 'value' ? label : key));
}

function lastName(address: Value): Value {
  const last = isList(address) ? address.at(-1) : null;
  if (last instanceof Property) return last.value;
  return isObject(last) ? (Object.values(last)[0] ?? null) : null;
}

function secretsInXml(xml: string): string[] {
  const pieces = (text: string): string[] => text.split(/["'<>]/).map((piece) => piece.trim());
  const harmless = new Set(pieces(maskedXml(xml)));
  return pieces(xml)
    .filter((piece) => !harmless.has(piece))
    .flatMap((piece) => [piece, ...secretsInText(piece)]);
}

function spellingsOf(secret: string): string[] {
  if (/^(true|false)$/.test(secret)) return [];
  const lines = secret.split(/[\r\n]+/).filter((line) => line.length >= DISTINCT);
  return [secret, JSON.stringify(secret).slice(1, -1), escape(Buffer.from(secret).toString()), ...lines];
}
