import { parseAddress } from '../engine/request.ts';
import { formatAddress } from '../model/address.ts';
import { toText } from '../values/text.ts';
import { Expression, field, isList, isObject, sameValue, type Value } from '../values/value.ts';

const INDENT = '    ';

/** What `difference` gave, as lines to print. There are none where nothing differs. */
export function differenceLines(entries: Value): string[] {
  return (isList(entries) ? entries : []).flatMap((entry) => {
    const [change, attributes, xml] = ['change', 'attributes', 'xml'].map((key) => field(entry, key));
    const sign = change === 'added' ? '+' : change === 'removed' ? '-' : '~';
    const details = [
      ...Object.entries(isObject(attributes) ? attributes : {}).map(
        ([name, sides]) => `${name}: ${transition(sign, field(sides, 'old'), field(sides, 'new'))}`,
      ),
      ...(isList(xml) ? xml.filter((line) => typeof line === 'string') : []),
    ];
    const address = formatAddress(parseAddress(field(entry, 'address')));
    return [`${sign} ${address}`, ...details.map((line) => INDENT + line)];
  });
}

function transition(sign: string, old: Value, next: Value): string {
  if (sign !== '~') return oneLine(sign === '+' ? next : old);
  // Only masks make the two sides of a difference look alike.
  return sameValue(old, next) ? `${oneLine(next)} (a secret differs)` : `${oneLine(old)} -> ${oneLine(next)}`;
}

/** A line break in a value is spelt out, so that it cannot pass for another entry. */
function oneLine(value: Value): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (value instanceof Expression) return `expression ${JSON.stringify(value.text)}`;
  if (isList(value)) return `[${value.map(oneLine).join(', ')}]`;
  if (!isObject(value)) return toText(value).replace(/\n */g, '');
  const word = (key: string): string => (/^[\w.-]+$/.test(key) ? key : JSON.stringify(key));
  const fields = Object.entries(value).map(([key, inner]) => `${word(key)}=${oneLine(inner)}`);
  return `{${fields.join(', ')}}`;
}
