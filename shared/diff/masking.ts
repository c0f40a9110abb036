import type { ValueDefinition } from '../model/definition.ts';
import { Expression, field, isList, isObject, Property, type Value } from '../values/value.ts';

export const MASK = '********';

/** Where nothing is declared, as in a subsystem that is kept as XML, a secret is known by its name. */
const SECRET =
  '(?:password|passwd|pwd|passphrase|secret|clear-text|credentials?|token|(?:api|access|secret|private)[-_.]?key)';
const SECRET_NAME = new RegExp(`${SECRET}$`, 'i');
const QUOTED = `"[^"]*"|'[^']*'`;
const SECRET_ATTRIBUTE = new RegExp(`(${SECRET}\\s*=\\s*)(${QUOTED})`, 'gi');
const SECRET_ELEMENT = new RegExp(
  `(<[\\w:.-]*${SECRET}(?:\\s[^<>]*)?(?<!/)>|<[\\w:.-]+\\s+name\\s*=\\s*["'][^"'<]*${SECRET}["']\\s*>)` +
    `((?:<!\\[CDATA\\[.*?\\]\\]>|[^<])+)`,
  'gis',
);
const TAG = new RegExp(`<[\\w:.-]+\\s(?:[^<>"']|${QUOTED})*>`, 'g');
const NAMES_SECRET = new RegExp(`^<[\\w:.-]*${SECRET}\\s|\\sname\\s*=\\s*["'][^"']*${SECRET}["']`, 'i');
const VALUE_ATTRIBUTE = new RegExp(`(\\svalue\\s*=\\s*)(${QUOTED})`, 'g');
/** As in `-Ddb.password=…`, `?password=…` and `--password …`. */
const SETTING = `${SECRET}=|(?<![^\\s"'])--[\\w.-]*${SECRET}[ \\t]+`;
const SECRET_IN_VALUE = new RegExp(`(${SETTING})(?:${QUOTED}|\\S+)`, 'gi');
const SECRET_IN_XML = new RegExp(`(${SETTING})[^\\s"'<][^\\s"<]*`, 'gi');
const SECRET_IN_URL = /(:\/\/[^\s/:@"<]*:)[^\s/"<]+(?=@)/g;

/** What advice puts where a secret belongs. */
const PLACEHOLDER = /^"?(VALUE|PASSWORD|SECRET|TOKEN|…|\$\{[\w.]+\})"?[.,]?$/;

/** A property such as `db.password` is declared like any other. */
export function namesSecret(name: string): boolean {
  return SECRET_NAME.test(name);
}

/** A value as a difference shows it: its secrets masked, and hashes in hex. */
export function shown(value: Value, name: string, definition: ValueDefinition | undefined): Value {
  if (value === null) return null;
  if (definition ? definition.sensitive : SECRET_NAME.test(name)) return MASK;
  if (typeof value === 'string') return maskedText(value, SECRET_IN_VALUE);
  if (value instanceof Expression) return new Expression(maskedText(value.text, SECRET_IN_VALUE));
  if (value instanceof Uint8Array) return Buffer.from(value).toString('hex');
  if (value instanceof Property) {
    const inner = field(shown({ [value.name]: value.value }, name, definition), value.name);
    return new Property(value.name, inner);
  }
  // An object may come as a list of its entries.
  const item = definition?.type === 'OBJECT' ? definition : definition?.items;
  if (isList(value)) return value.map((each) => shown(each, name, item));
  if (!isObject(value)) return value;
  const { fields = {}, items } = definition ?? {};
  return Object.fromEntries(
    Object.entries(value).map(([key, inner]) => {
      if (Object.hasOwn(fields, key)) return [key, shown(inner, key, fields[key])];
      // The user has chosen this key, as with an environment variable, so no declaration speaks for it.
      return [key, shown(inner, key, namesSecret(key) ? undefined : items)];
    }),
  );
}

/** Every line stays in its place, so a comparison of the real lines can be shown with these. */
export function maskedXml(xml: string): string {
  const blotted = (text: string): string => text.replace(/\S(?:.*\S)?/g, MASK);
  const inQuotes = (_: string, lead: string, quoted: string): string =>
    `${lead}"${blotted(quoted.slice(1, -1))}"`;
  const masked = xml
    .replace(SECRET_ATTRIBUTE, inQuotes)
    .replace(SECRET_ELEMENT, (_, tag: string, text: string) => tag + blotted(text))
    .replace(TAG, (tag) => (NAMES_SECRET.test(tag) ? tag.replace(VALUE_ATTRIBUTE, inQuotes) : tag));
  return maskedText(masked, SECRET_IN_XML);
}

/** Free text, such as a message or a line of output, with what looks like a secret's setting masked. */
export function maskedSettings(text: string): string {
  const masked = (whole: string, lead: string): string =>
    PLACEHOLDER.test(whole.slice(lead.length)) ? whole : lead + MASK;
  return text.replace(SECRET_IN_URL, masked).replace(SECRET_IN_VALUE, masked);
}

/** What `maskedSettings` would hide. */
export function secretsInText(text: string): string[] {
  return [...text.matchAll(SECRET_IN_URL), ...text.matchAll(SECRET_IN_VALUE)].map(([whole, lead = '']) =>
    whole.slice(lead.length).replace(/^(["'])(.*)\1$/s, '$2'),
  );
}

function maskedText(text: string, setting: RegExp): string {
  return text.replace(SECRET_IN_URL, `$1${MASK}`).replace(setting, `$1${MASK}`);
}
