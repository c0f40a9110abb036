import { addressValue } from '../../../shared/engine/request.ts';
import { type Address, formatAddress } from '../../../shared/model/address.ts';
import {
  field,
  isObject,
  Property,
  sameValue,
  type Value,
  type ValueObject,
} from '../../../shared/values/value.ts';
import { outerAddress } from '../../standalone/routes.ts';

type Kind = 'filtered-attributes' | 'unreadable-children' | 'filtered-children-types';

/** What a read has left out, as WildFly's response header `access-control` tells it. */
export class Omissions {
  readonly #byResource = new Map<string, { address: Address; lists: Partial<Record<Kind, Value[]>> }>();

  constructor(
    private readonly asked: Address,
    private readonly isStandalone: boolean,
  ) {}

  /** An attribute is shown as undefined. */
  blank(address: Address, attribute: string): void {
    this.#add(address, 'filtered-attributes', attribute);
  }

  /** A resource may be named, and not read. */
  withhold(address: Address): void {
    const [type = '', name = ''] = address.at(-1) ?? [];
    this.#add(address.slice(0, -1), 'unreadable-children', new Property(type, name));
  }

  /** A resource may not even be named. */
  hide(address: Address): void {
    this.#add(address.slice(0, -1), 'filtered-children-types', address.at(-1)?.[0] ?? '');
  }

  addTo(response: ValueObject): ValueObject {
    if (this.#byResource.size === 0) return response;
    const entries = [...this.#byResource.values()].map(({ address, lists }) => ({
      'absolute-address': addressValue(this.isStandalone ? outerAddress(address) : address),
      'relative-address': addressValue(address.slice(this.asked.length)),
      ...lists,
    }));
    const headers = field(response, 'response-headers');
    return {
      ...response,
      'response-headers': { ...(isObject(headers) && headers), 'access-control': entries },
    };
  }

  #add(address: Address, kind: Kind, item: Value): void {
    const key = formatAddress(address);
    const entry = this.#byResource.get(key) ?? { address, lists: {} };
    const list = (entry.lists[kind] ??= []);
    if (!list.some((each) => sameValue(each, item))) list.push(item);
    this.#byResource.set(key, entry);
  }
}

/** The advice in a failure names what could have been addressed instead, hidden or not. */
export function withoutChoices(response: ValueObject): ValueObject {
  const plain = (value: Value): Value => {
    if (typeof value === 'string') return value.replace(/ There are: .*/g, '');
    if (!isObject(value)) return value;
    return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, plain(inner)]));
  };
  if (response.outcome === 'success') return response;
  return Object.fromEntries(Object.entries(response).map(([key, value]) => [key, plain(value)]));
}

/** In a composite's `server-groups`, each server repeats the results of the steps that have reached it. */
export function withoutServersResults(response: ValueObject): ValueObject {
  const groups = field(response, 'server-groups');
  // Group, `host`, host, server, `response`, `result`, step.
  const stripped = (value: Value, depth: number): Value => {
    if (!isObject(value)) return value;
    const entries = Object.entries(value).filter(([key]) => depth < 7 || key !== 'result');
    return Object.fromEntries(entries.map(([key, inner]) => [key, stripped(inner, depth + 1)]));
  };
  return groups === null ? response : { ...response, 'server-groups': stripped(groups, 0) };
}
