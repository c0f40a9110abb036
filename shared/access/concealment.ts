// Secrets inside a value whose attribute is not sensitive as a whole, such as a password in a URL.
import { MASK, namesSecret, shown } from '../diff/masking.ts';
import { Expression, isList, isObject, Property, type Value } from '../values/value.ts';

const SEALED = /\$\{(VAULT|ENC|SEALED)::/;
/** An escaped dollar, or an expression up to its default. One that is encrypted has a rule of its own. */
const HARMLESS =
  /\$\$|\$\{(?:VAULT|ENC|SEALED)::|\$\{(?:\/|:|jboss\.(?:bind\.address[\w.]*|[\w.]+\.(?:dir|name|port|port-offset)))[:}]/g;

export function withoutCredentials(value: Value): Value {
  const entry = (key: string, inner: Value): Value =>
    inner !== null && namesSecret(key) ? MASK : withoutCredentials(inner);
  if (typeof value === 'string' || value instanceof Expression) return shown(value, '', undefined);
  if (isList(value)) return value.map(withoutCredentials);
  if (value instanceof Property) return new Property(value.name, entry(value.name, value.value));
  if (!isObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, entry(key, inner)]));
}

/** Whoever can copy an encrypted expression to another place can have it decrypted there. */
export function holdsSealed(value: Value): boolean {
  return textsIn(value).some((text) => SEALED.test(text));
}

/** Whether it has an expression that names more than a standard folder, name, address or port. */
export function looksUp(value: Value): boolean {
  return textsIn(value).some((text) => text.replace(HARMLESS, '_').includes('${'));
}

function textsIn(value: Value): string[] {
  if (typeof value === 'string') return [value];
  if (value instanceof Expression) return [value.text];
  if (value instanceof Property) return textsIn(value.value);
  return isList(value) || isObject(value) ? Object.values(value).flatMap(textsIn) : [];
}
