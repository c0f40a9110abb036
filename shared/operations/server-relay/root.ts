// The operations of a WildFly server's root. Its life is its host's affair, so few of WildFly's are offered.
import { textOf } from '../../engine/attributes.ts';
import { addressValue, parseAddress } from '../../engine/request.ts';
import { formatAddress } from '../../model/address.ts';
import type { Answer, Operation } from '../../model/operation.ts';
import { field, isObject } from '../../values/value.ts';
import { askBoth } from './blend.ts';
import { isHidden } from './disguise.ts';
import { askJvm } from './jvm.ts';
import { isGlobalRead } from './reach.ts';
import { askView, type Target } from './target.ts';

const RELAYED = ['product-info', 'resolve-expression'];

export async function askRoot(target: Target, operation: Operation): Promise<Answer> {
  const { name, parameters } = operation;
  const subject = name === 'read-operation-description' ? (textOf(parameters, 'name') ?? '') : name;
  if (name === 'validate-address') return validateAddress(target, operation);
  if (name === 'read-operation-names' || !(isGlobalRead(subject) || RELAYED.includes(subject)))
    return askView(target, operation);
  const answer = await askBoth(target, operation);
  if (name !== 'read-resource-description' || !isObject(answer.result)) return answer;
  const operations = field((await askView(target, operation)).result, 'operations');
  return { ...answer, result: { ...answer.result, operations } };
}

async function validateAddress(target: Target, operation: Operation): Promise<Answer> {
  const address = parseAddress(field(operation.parameters, 'value'));
  const [type] = address[0] ?? [];
  if (address.length === 0 || type === 'system-property' || (type === 'deployment' && address.length === 1))
    return askView(target, operation);
  if (!isHidden(address))
    return askJvm(target, { ...operation, parameters: { value: addressValue(address) } });
  return {
    result: { valid: false, problem: `${formatAddress([...target.base, ...address])} does not exist.` },
  };
}
