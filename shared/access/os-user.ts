// What decides as which OS user a server's code runs. A controller that starts servers as another user is root.
import type { Address } from '../model/address.ts';
import type { Operation } from '../model/operation.ts';
import { childrenOf, type Resource } from '../model/resource.ts';
import { withIncludes } from '../spec/includes.ts';
import { spellingsOf, STAGE, STAGE_FILE } from '../stages/choice.ts';
import { Expression, field, sameValue, type Value } from '../values/value.ts';
import { wordOf } from './policy.ts';
import type { Need } from './rights.ts';

export const OS_USER: Need = { effect: 'address', address: [], reservedTo: ['Administrator', 'SuperUser'] };

/** HAProxy's master runs `binary` and reads `certificate` as the controller's user. */
const DECISIVE = ['user', 'binary', 'certificate'];
const STAGE_PROPERTIES = [STAGE, STAGE_FILE].flatMap(spellingsOf);

/** Whether a change gives a profile or a group other such settings, also through `includes` or `profile`. */
export function changesOsUser(before: Resource, after: Resource): boolean {
  const differ = (old?: Resource, next?: Resource): boolean =>
    DECISIVE.some((name) => !sameValue(field(old?.attributes, name), field(next?.attributes, name)));
  const ofProfiles = [...childrenOf(before, 'profile').keys()]
    .filter((name) => childrenOf(after, 'profile').has(name))
    .some((name) => differ(runtimeOf(before, name), runtimeOf(after, name)));
  const known = runtimesIn(before);
  // A clone brings nothing new.
  const isNovel = (runtime: Resource): boolean =>
    differ(undefined, runtime) && known.every((each) => differ(each, runtime));
  const ofGroups = [...childrenOf(after, 'server-group').keys()].some((name) =>
    childrenOf(before, 'server-group').has(name)
      ? differ(groupRuntime(before, name), groupRuntime(after, name))
      : isWayOut(before, groupRuntime(after, name)),
  );
  const losesLastUser = confines(before) && !confines(after);
  return ofProfiles || ofGroups || losesLastUser || runtimesIn(after).some(isNovel);
}

/** The same for what a host's file has too, and so is known only by its operation. */
export function steersOsUser({ name, address, parameters }: Operation, domain: Resource): boolean {
  const given = (attribute: string): Value => {
    if (name === 'add') return field(parameters, attribute);
    return name === 'write-attribute' && parameters.name === attribute ? field(parameters, 'value') : null;
  };
  const [type] = address.at(-1) ?? [];
  const group = type === 'server-config' ? given('group') : null;
  if (group !== null) return isWayOut(domain, groupRuntime(domain, wordOf(group)));
  // The controller itself runs that Java, to learn its options.
  if (type === 'jvm') return given('java-home') !== null && confines(domain);
  return isDecisiveProperty(address, domain);
}

export function isDecisiveProperty(address: Address, domain: Resource): boolean {
  const [type, name = ''] = address.at(-1) ?? [];
  if (type !== 'system-property') return false;
  const expressions = runtimesIn(domain)
    .flatMap(({ attributes }) => DECISIVE.map((each) => field(attributes, each)))
    .filter((value) => value instanceof Expression);
  const named = expressions.flatMap(({ text }) => text.split(/[${},:]/).map((part) => part.trim()));
  return named.includes(name) || (expressions.length > 0 && STAGE_PROPERTIES.includes(name));
}

/** Whether a server with this runtime may be root, in a domain that keeps others from it. */
function isWayOut(domain: Resource, runtime: Resource | undefined): boolean {
  return confines(domain) && /^(|root|0+)$/.test(wordOf(field(runtime?.attributes, 'user')));
}

function confines(domain: Resource): boolean {
  return runtimesIn(domain).some(({ attributes }) => (field(attributes, 'user') ?? '') !== '');
}

function runtimesIn(domain: Resource): Resource[] {
  return [...childrenOf(domain, 'profile').values()].flatMap((profile) => ownRuntime(profile) ?? []);
}

function groupRuntime(domain: Resource, group: string): Resource | undefined {
  const { attributes } = childrenOf(domain, 'server-group').get(group) ?? {};
  return runtimeOf(domain, wordOf(field(attributes, 'profile')));
}

function runtimeOf(domain: Resource, profile: string): Resource | undefined {
  return withIncludes(domain, 'profile', profile)
    .map((name) => ownRuntime(childrenOf(domain, 'profile').get(name)))
    .findLast(Boolean);
}

function ownRuntime(profile: Resource | undefined): Resource | undefined {
  return childrenOf(profile, 'subsystem').get('runtime');
}
