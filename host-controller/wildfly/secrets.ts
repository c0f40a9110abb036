// WildFly knows nothing of Reeve's encrypted expressions. It is given their values, and what it says is encrypted again.
import { KeyFile } from '../../shared/secrets/key-file.ts';
import {
  openedIn,
  replaceSecrets,
  scrubbed,
  secretsIn,
  secretsOfSpec,
} from '../../shared/secrets/scrubbing.ts';
import { type Keys, replaceSealed, sealedIn } from '../../shared/secrets/sealed.ts';
import type { ServerSpec } from '../../shared/spec/server-spec.ts';
import {
  Expression,
  field,
  isList,
  isObject,
  Property,
  type Value,
  type ValueObject,
} from '../../shared/values/value.ts';

const LOOKS_LIKE_EXPRESSION = /\$\{.*\}/s;

/** What passes between a host and one JVM. */
export class SecretExchange {
  /** The expression of each value that this JVM may have been given. */
  readonly #opened = new Map<string, string>();
  readonly #seen = new WeakSet<ServerSpec>();

  /** An admin-only server has no spec. It is given no value, since its XML goes back into the domain. */
  constructor(private readonly spec?: () => ServerSpec) {}

  outgoing(operation: ValueObject): ValueObject {
    const spec = this.spec?.();
    if (!spec) return operation;
    this.#learn(spec);
    const file = new KeyFile(spec.keyFile ?? '');
    const keys: Keys = {
      path: file.path,
      open: (expression) => {
        const value = file.open(expression);
        this.#opened.set(value, expression);
        return value;
      },
    };
    return mapTexts(operation, (text) => opened(text, keys)) as ValueObject;
  }

  /** A failure is always cleaned. A result is changed only where it `isShown` to users. */
  incoming(response: ValueObject, operation: ValueObject, isShown: boolean): ValueObject {
    const resealed = (text: string): string => replaceSecrets(text, this.#opened);
    const answer =
      isShown && this.#opened.size > 0 ? (mapTexts(response, resealed) as ValueObject) : response;
    if (field(response, 'failure-description') === null) return answer;
    const spec = this.spec?.();
    const secrets = [...secretsIn(operation), ...this.#opened.keys(), ...(spec ? secretsOfSpec(spec) : [])];
    return withFailures(answer, (text) => scrubbed(text, secrets)) as ValueObject;
  }

  #learn(spec: ServerSpec): void {
    if (spec.keyFile === undefined || this.#seen.has(spec)) return;
    this.#seen.add(spec);
    for (const [value, expression] of openedIn(JSON.stringify(spec), spec.keyFile))
      this.#opened.set(value, expression);
  }
}

export function openedXml(xml: string, { keyFile }: ServerSpec): string {
  if (keyFile === undefined) return xml;
  const keys = new KeyFile(keyFile);
  const escaped = (text: string): string =>
    text.replace(/[&<>"'\t\n\r]/g, (sign) => `&#${sign.charCodeAt(0)};`);
  return xml.replace(/[^"<>]+/g, (piece) =>
    opened(piece, keys, piece.startsWith('![CDATA[') ? undefined : escaped),
  );
}

/** In text that looks like an expression, WildFly reads `$$` as `$`. */
function opened(text: string, keys: Keys, escaped = (value: string): string => value): string {
  if (sealedIn(text).length === 0) return text;
  const doubled = (value: string): string => value.replaceAll('$', '$$$$');
  if (LOOKS_LIKE_EXPRESSION.test(replaceSealed(text, () => '')))
    return replaceSealed(text, (expression) => escaped(doubled(keys.open(expression))));
  const plain = replaceSealed(text, (expression) => escaped(keys.open(expression)));
  return LOOKS_LIKE_EXPRESSION.test(plain) ? doubled(plain) : plain;
}

function withFailures(value: Value, clean: (text: string) => string): Value {
  if (isList(value)) return value.map((item) => withFailures(item, clean));
  if (!isObject(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, inner]) => [
      key,
      key === 'failure-description' ? mapTexts(inner, clean, clean) : withFailures(inner, clean),
    ]),
  );
}

function mapTexts(
  value: Value,
  change: (text: string) => string,
  changeKey = (key: string): string => key,
): Value {
  const inner = (item: Value): Value => mapTexts(item, change, changeKey);
  if (typeof value === 'string') return change(value);
  if (value instanceof Expression) {
    const text = change(value.text);
    return text === value.text || LOOKS_LIKE_EXPRESSION.test(text) ? new Expression(text) : text;
  }
  if (value instanceof Property) return new Property(value.name, inner(value.value));
  if (isList(value)) return value.map(inner);
  if (!isObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [changeKey(key), inner(item)]));
}
