import { rolesOf } from '../access/membership.ts';
import { policyOf, roleNamed, wordOf } from '../access/policy.ts';
import { withAttributes } from '../engine/attributes.ts';
import { nameOf } from '../engine/places.ts';
import type { OperationDefinition, OperationResult, Place, ResourceDefinition } from '../model/definition.ts';
import { resource, type Resource, resourceAt } from '../model/resource.ts';
import { field, type Value, type ValueObject } from '../values/value.ts';
import { itemsOf, orNull } from '../xml/codecs.ts';
import { attributesOf, fieldsOf, withDrafts } from '../xml/drafts.ts';
import { editAt } from '../xml/edit.ts';
import { childrenNamed, elementAt } from '../xml/element.ts';
import type { XmlCodec } from '../xml/mapping.ts';
import { truth, word } from './attributes.ts';

const SIDES = ['include', 'exclude'] as const;
type Side = (typeof SIDES)[number];

const FIELDS = ['alias', 'name', 'realm'];

const PRINCIPAL = {
  name: word('The name of the user or the group.', { required: true }),
  realm: word('The realm that it must come from.'),
  type: word('What it is.', { required: true, allowed: ['GROUP', 'USER'] }),
};

const IS_CALLER_IN_ROLE: OperationDefinition = {
  description: 'Says whether the user who asks has this role.',
  kind: 'read',
  reply: { type: 'BOOLEAN', description: 'The answer.' },
  run(place) {
    const policy = policyOf(place.tree);
    const name = roleNamed(policy, nameOf(place))?.name;
    return { result: rolesOf(place.scope.caller, policy).some((role) => role.name === name) };
  },
};

export const ROLE_MAPPING: ResourceDefinition = {
  type: 'role-mapping',
  description: 'Who has a role under the provider rbac.',
  attributes: {
    'include-all': truth('Whether everyone has the role who is not excluded.', {
      expressions: false,
      default: false,
    }),
    ...Object.fromEntries(
      SIDES.map((side) => [
        side,
        { type: 'LIST', description: `The users and groups in <${side}>.`, hidden: true, xml: codec(side) },
      ]),
    ),
  },
  children: [
    principals('include', 'Has the role.'),
    principals('exclude', 'Does not have the role, whatever else says so.'),
  ],
  operations: { 'is-caller-in-role': IS_CALLER_IN_ROLE },
  xml: { path: 'management/access-control/role-mapping/role', order: SIDES },
};

/** The file has no name for most of them, so the role holds them as a list. */
function principals(side: Side, description: string): ResourceDefinition {
  return {
    type: side,
    description,
    attributes: PRINCIPAL,
    list: (role) => new Map(itemsOf(field(role.resource.attributes, side)).map(namedPrincipal)),
    operations: {
      add: {
        description: `Adds a user or a group. ${description}`,
        kind: 'write',
        parameters: PRINCIPAL,
        run: (place, given) => edited(place, side, (all) => [...all, aliased(given, nameOf(place))]),
      },
      remove: {
        description: 'Takes the user or the group off the list.',
        kind: 'write',
        run: (place) =>
          edited(place, side, (all) => all.filter((each) => namedPrincipal(each)[0] !== nameOf(place))),
      },
    },
  };
}

function edited(place: Place, side: Side, edit: (all: readonly Value[]) => Value[]): OperationResult {
  const address = place.address.slice(0, -1);
  const role = resourceAt(place.tree, address) ?? resource();
  const list = orNull(edit(itemsOf(field(role.attributes, side))));
  return { tree: withAttributes({ ...place, address, resource: role }, { [side]: list }) };
}

function aliased(principal: ValueObject, alias: string): Value {
  return namedPrincipal(principal)[0] === alias ? principal : { alias, ...principal };
}

function namedPrincipal(principal: Value): [string, Resource] {
  const [alias, type = '', name = '', realm] = ['alias', 'type', 'name', 'realm'].map((key) =>
    wordOf(field(principal, key)),
  );
  const standardName = `${type.toLowerCase()}-${name}${realm ? `@${realm}` : ''}`;
  return [alias || standardName, resource({ name, type, ...(realm && { realm }) })];
}

function codec(side: Side): XmlCodec {
  const kinds = ['user', 'group'];
  return {
    covers: kinds.flatMap((kind) => FIELDS.map((name) => `${side}/${kind}/@${name}`)),
    read: (role) =>
      orNull(
        childrenNamed(elementAt(role, side), ...kinds).map((principal) => ({
          ...attributesOf(principal, FIELDS),
          type: principal.name.toUpperCase(),
        })),
      ),
    write(role, value, layout) {
      const drafts = itemsOf(value).map((principal) => ({
        name: wordOf(field(principal, 'type')).toLowerCase(),
        attributes: fieldsOf(principal, FIELDS),
      }));
      return editAt(role, side, layout, (holder) => withDrafts(holder, kinds, drafts, layout));
    },
  };
}
