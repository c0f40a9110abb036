// Secrets inside a value whose attribute is not sensitive as a whole, such as a password in a URL.
import { MASK, namesSecret, shown } from '../diff/masking.ts';
import { Expression, isList, isObject, Property, type Value } from '../values/value.ts';

const SEALED = /\$\{(VAULT|ENC|SEALED)::/;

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
  if (typeof value === 'string') return SEALED.test(value);
  if (value instanceof Expression) return SEALED.test(value.text);
  if (value instanceof Property) return holdsSealed(value.value);
  return isList(value) ? value.some(holdsSealed) : isObject(value) && Object.values(value).some(holdsSealed);
}
