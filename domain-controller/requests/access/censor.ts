import { CREDENTIAL, VAULT } from '../../../shared/access/classifications.ts';
import { holdsSealed, withoutCredentials } from '../../../shared/access/concealment.ts';
import { wordOf } from '../../../shared/access/policy.ts';
import type { Need, Rights } from '../../../shared/access/rights.ts';
import { Cancelled } from '../../../shared/activities.ts';
import { MASK } from '../../../shared/diff/masking.ts';
import { childTypes, hasWildcard, isWildcard } from '../../../shared/engine/places.ts';
import { parseAddress } from '../../../shared/engine/request.ts';
import { Refusal } from '../../../shared/errors.ts';
import { type Address, formatAddress } from '../../../shared/model/address.ts';
import type { Operation } from '../../../shared/model/operation.ts';
import { DESCRIBING } from '../../../shared/operations/server-relay/reach.ts';
import { field, isList, isObject, type Value, type ValueObject } from '../../../shared/values/value.ts';
import { itemsOf } from '../../../shared/xml/codecs.ts';
import type { Step } from '../steps.ts';
import { definitionOf, demandsOf } from './demands.ts';
import { Omissions, withoutChoices, withoutServersResults } from './omissions.ts';
import { mapSteps } from './responses.ts';
import type { Survey } from './survey.ts';

const OF_RESOURCE = ['read-resource', 'read-attribute-group', 'query'];
const OF_VALUE = ['read-attribute', 'list-get', 'map-get', 'read-boot-errors'];

/** Takes out of a response what its caller may not see, whoever has answered: Reeve, a host or WildFly. */
export class Censor {
  constructor(
    readonly rights: Rights,
    private readonly survey: Survey,
  ) {}

  async response(root: Step, response: ValueObject): Promise<ValueObject> {
    const shown = await mapSteps(root, response, async (operation, own) => {
      const omissions = new Omissions(operation.address, this.survey.isStandalone);
      const result = await this.#result(operation, field(own, 'result'), omissions);
      // Whether a query has left something out would tell whether that had matched.
      return operation.name === 'query' ? { ...own, result } : omissions.addTo({ ...own, result });
    });
    const plain = root.steps ? withoutServersResults(shown) : shown;
    return this.rights.isScoped ? withoutChoices(plain) : plain;
  }

  differences(entries: Value): Value {
    return itemsOf(entries).flatMap((entry) => {
      const address = parseAddress(field(entry, 'address'));
      const reads = (attribute?: string): boolean => this.#allows({ effect: 'read', address, attribute });
      if (!isObject(entry) || !reads()) return [];
      const { attributes, xml, ...rest } = entry;
      const shown = Object.entries(isObject(attributes) ? attributes : {}).map(
        ([name, sides]): [string, Value] => [
          name,
          reads(name) ? this.#value(address, sides) : { old: MASK, new: MASK },
        ],
      );
      return {
        ...rest,
        attributes: Object.fromEntries(shown),
        ...(xml && { xml: reads('xml') ? xml : [MASK] }),
      };
    });
  }

  async #result(operation: Operation, result: Value, omissions: Omissions): Promise<Value> {
    const { name, address, parameters } = operation;
    if (result === null || DESCRIBING.includes(name) || name === 'whoami') return result;
    if (hasWildcard(address)) return this.#matches(operation, result, omissions);
    const type = wordOf(field(parameters, 'child-type'));
    if (OF_RESOURCE.includes(name)) return this.#resource(address, result, omissions);
    if (name === 'read-children-resources') return this.#children(address, type, result, omissions);
    if (name === 'read-children-names') {
      const named = Object.fromEntries(itemsOf(result).map((each) => [wordOf(each), {}]));
      const children = await this.#children(address, type, named, omissions);
      return itemsOf(result).filter((each) => Object.hasOwn(children, wordOf(each)));
    }
    if (name === 'validate-address') {
      const target = [...address, ...parseAddress(field(parameters, 'value'))];
      const isHidden =
        field(result, 'valid') === true ? !(await this.#isThere(target)) : this.rights.isScoped;
      return isHidden ? { valid: false, problem: `${formatAddress(target)} does not exist.` } : result;
    }
    if (name === 'diff' && isObject(result)) {
      const removed = itemsOf(field(result, 'removed-deployments')).filter((each) =>
        this.#allows({ effect: 'address', address: [['deployment', wordOf(each)]] }),
      );
      return {
        ...result,
        differences: this.differences(field(result, 'differences')),
        'removed-deployments': removed,
      };
    }
    return OF_VALUE.includes(name) || !definitionOf(operation, this.survey)
      ? this.#value(address, result)
      : result;
  }

  /** Whatever does not say where it is from is dropped. */
  async #matches(operation: Operation, result: Value, omissions: Omissions): Promise<Value> {
    if (!isList(result)) return null;
    const kept: Value[] = [];
    for (const entry of result) {
      if (!isObject(entry) || !isList(entry.address)) continue;
      const one = { ...operation, address: parseAddress(entry.address) };
      const isPattern = hasWildcard(one.address);
      if (isPattern && operation.name !== 'read-resource-description') continue;
      if (!(await this.#isThere(one.address))) {
        const depth = operation.address.findLastIndex(([, name]) => isWildcard(name));
        omissions.hide(one.address.slice(0, depth + 1));
      } else if (!demandsOf(one, this.survey).every((need) => this.#allows(need)))
        omissions.withhold(one.address);
      else if (isPattern || entry.result === undefined) kept.push(entry);
      else kept.push({ ...entry, result: await this.#result(one, entry.result, omissions) });
    }
    return kept;
  }

  async #resource(address: Address, read: Value, omissions: Omissions): Promise<Value> {
    if (!isObject(read)) return null;
    const definition = this.survey.declarationAt(address)?.definition;
    const described = field(this.survey.descriptionAt(address), 'children');
    const types = [
      ...(definition ? childTypes(definition) : []),
      ...Object.keys(isObject(described) ? described : {}),
    ];
    const entries: [string, Value][] = [];
    for (const [key, value] of Object.entries(read)) {
      if (types.includes(key) && (value === null || isObject(value))) {
        const children = await this.#children(address, key, value, omissions);
        entries.push([key, Object.keys(children).length > 0 ? children : null]);
        continue;
      }
      const sensitivities = holdsSealed(value) ? [VAULT] : [];
      const isReadable = this.#allows({ effect: 'read', address, attribute: key, sensitivities });
      if (!isReadable) omissions.blank(address, key);
      entries.push([key, isReadable ? this.#value(address, value) : null]);
    }
    return Object.fromEntries(entries);
  }

  async #children(parent: Address, type: string, read: Value, omissions: Omissions): Promise<ValueObject> {
    const entries: [string, Value][] = [];
    for (const [name, child] of Object.entries(isObject(read) ? read : {})) {
      const address: Address = [...parent, [type, name]];
      const isOnlyNamed = child === null || (isObject(child) && Object.keys(child).length === 0);
      if (!(await this.#isThere(address))) {
        if (child !== null) omissions.hide(address);
      } else if (isOnlyNamed) entries.push([name, child]);
      else if (this.#allows({ effect: 'read', address }))
        entries.push([name, await this.#resource(address, child, omissions)]);
      else {
        omissions.withhold(address);
        entries.push([name, {}]);
      }
    }
    return Object.fromEntries(entries);
  }

  #value(address: Address, value: Value): Value {
    const reads = (key: string): boolean => this.#allows({ effect: 'read', address, sensitivities: [key] });
    if (holdsSealed(value) && !reads(VAULT)) return MASK;
    return value === null || reads(CREDENTIAL) ? value : withoutCredentials(value);
  }

  /** What cannot be judged is not shown. */
  async #isThere(address: Address): Promise<boolean> {
    const need = { effect: 'address', address } as const;
    try {
      if (this.rights.dependsOnGroups) await this.survey.learnGroup(address);
      if (!this.#allows(need)) return false;
      await this.survey.learnDescription(address);
    } catch (error) {
      if (error instanceof Refusal && !(error instanceof Cancelled)) return false;
      throw error;
    }
    return this.#allows(need);
  }

  #allows(need: Need): boolean {
    return this.rights.allow(need, this.survey);
  }
}
