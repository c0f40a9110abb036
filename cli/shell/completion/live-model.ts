import { operationValue } from '../../../shared/engine/request.ts';
import type { Address } from '../../../shared/model/address.ts';
import { field, isList, type Value, type ValueObject } from '../../../shared/values/value.ts';
import { succeeded } from '../failure.ts';
import { fieldsOf } from '../results.ts';
import type { Shell } from '../shell.ts';

/** Quiet reads of the model. What cannot be read is empty, and the matches of a wildcard are merged. */
export class LiveModel {
  constructor(private readonly shell: Shell) {}

  types(address: Address): Promise<string[]> {
    return this.names(address, 'read-children-types');
  }

  children(address: Address, type: string): Promise<string[]> {
    return this.names(address, 'read-children-names', { 'child-type': type });
  }

  operations(address: Address): Promise<string[]> {
    return this.names(address, 'read-operation-names');
  }

  /** Descriptions by name. */
  async parameters(address: Address, name: string): Promise<Map<string, Value>> {
    return merged(await this.results(address, 'read-operation-description', { name }), 'request-properties');
  }

  /** Descriptions by name. */
  async attributes(address: Address): Promise<Map<string, Value>> {
    return merged(await this.results(address, 'read-resource-description'), 'attributes');
  }

  private async names(address: Address, name: string, parameters?: ValueObject): Promise<string[]> {
    const results = await this.results(address, name, parameters);
    return results.flatMap((result) => (isList(result) ? result : [])).filter((it) => typeof it === 'string');
  }

  private async results(address: Address, name: string, parameters: ValueObject = {}): Promise<Value[]> {
    const request = operationValue({ address, name, parameters, headers: {} });
    const response = await this.shell.connection.client.execute(request);
    const result = field(response, 'result');
    if (!succeeded(response)) return [];
    const isMatch = (item: Value): boolean => field(item, 'address') !== null;
    return isList(result) && result.some(isMatch) ? result.map((match) => field(match, 'result')) : [result];
  }
}

function merged(descriptions: readonly Value[], part: string): Map<string, Value> {
  return new Map(descriptions.flatMap((description) => [...fieldsOf(field(description, part))]));
}
