// Reads a revision or a file from outside as the domain that it would make.
import { DOMAIN } from '../../shared/definitions/domain.ts';
import { decodeText, newlineOf } from '../../shared/files/text.ts';
import type { Address } from '../../shared/model/address.ts';
import { changesBetween } from '../../shared/model/changes.ts';
import {
  childrenOf,
  resource,
  type Resource,
  resourceAt,
  withResource,
} from '../../shared/model/resource.ts';
import type { Target } from '../../shared/model/revisions.ts';
import { type Configuration, readConfiguration } from '../../shared/xml/configuration.ts';
import { declaredEncoding } from '../../shared/xml/declaration.ts';
import { PLANS } from '../store/stored-plans.ts';

const DEPLOYED = ['deployment', 'deployment-overlay'];

/**
 * WildFly's subsystems are compared as text. A checkout with other line ends than the master's file would
 * differ in every one of them, and cost each server a restart, so it is then given the master's.
 */
export function readForeign(
  bytes: Uint8Array,
  name: string,
  present: { readonly bytes: Uint8Array; readonly tree: Resource },
): Configuration {
  const given = readConfiguration(bytes, name, DOMAIN);
  const { text, encode } = decodeText(bytes, declaredEncoding(bytes));
  const newline = newlineOf(decodeText(present.bytes, declaredEncoding(present.bytes)).text);
  if (newlineOf(text) === newline) return given;
  const converted = readConfiguration(encode(text.replace(/\r\n?|\n/g, newline)), name, DOMAIN);
  const distance = ({ tree }: Configuration): number => changesBetween(present.tree, tree).length;
  return distance(converted) < distance(given) ? converted : given;
}

/** `wanted`, with the parts of `present` that are to stay. */
export function withKept(wanted: Resource, present: Resource, target: Target): Resource {
  const groups = [...childrenOf(wanted, 'server-group').keys()].map((name): Address => [
    ['server-group', name],
  ]);
  const holders = target.keepsDeployments ? [[], ...groups] : [];
  const tree = holders.reduce((next, address) => withDeployed(next, address, present), wanted);
  return target.keepsPlans ? withResource(tree, PLANS, resourceAt(present, PLANS)) : tree;
}

/** A group that is new gets no deployments. */
function withDeployed(tree: Resource, address: Address, present: Resource): Resource {
  const holder = resourceAt(tree, address) ?? resource();
  const own = [...holder.children].filter(([type]) => !DEPLOYED.includes(type));
  const kept = [...(resourceAt(present, address)?.children ?? [])].filter(([type]) =>
    DEPLOYED.includes(type),
  );
  return withResource(tree, address, { ...holder, children: new Map([...own, ...kept]) });
}
