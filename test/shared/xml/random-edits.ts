import fc from 'fast-check';
import { resource, resourceAt, withResource } from '../../../shared/model/resource.ts';
import { conform, conformFields } from '../../../shared/values/conform.ts';

const AWKWARD = fc.string({ unit: fc.constantFrom(...'ab <>&"\'\n\t\ré日😀'), minLength: 1, maxLength: 5 });

/** Edits of every kind that a root's declarations allow. Each takes a tree and gives the next. */
export function edits(root, text = AWKWARD) {
  return editsOf(kindsBelow(root, [], false), text);
}

/** The same for a profile with these subsystems of WildFly's, whose elements have their text trimmed. */
export function subsystemEdits(subsystems) {
  const text = fc.oneof(
    AWKWARD.map((inner) => `a${inner.replace(/\s/g, '')}]]>z`),
    fc.constantFrom('5m', '.yyyy'),
  );
  return editsOf(kindsBelow({ children: subsystems }, [], true).slice(1), text);
}

function editsOf(all, text) {
  const kinds = all.map(({ definition, trail }) =>
    fc
      .record({
        choice: fc.nat(),
        name: definition.name
          ? fc.constant(definition.name)
          : fc.constantFrom('x', 'y', '__proto__', 'é &"z'),
        removes: fc.nat(3).map((roll) => roll === 0 && !definition.fixed),
        values: fieldValues(stored(definition), text),
      })
      .map((edit) => (tree) => apply(tree, definition, trail, edit)),
  );
  return fc.oneof(...kinds);
}

/** Passes over an edit that the file's schema version, or the host's role, has no room for. */
export function withFitting(file, tree) {
  try {
    return file.withTree(tree);
  } catch (error) {
    if (/its schema version|<remote> conflicts|<local> conflicts|ignored-resource-type/.test(error.message))
      return file;
    // An LDAP lookup has parts that go together, which random values do not heed.
    if (/<(ldap|username-to-dn|group-search|group-to-principal)> needs/.test(error.message)) return file;
    throw error;
  }
}

function kindsBelow(definition, trail, withSchemas) {
  const mapped = (definition.children ?? []).filter(
    ({ xml }) => xml && !xml.file && !xml.foreign && (withSchemas || !xml.schema),
  );
  return [
    { definition, trail },
    ...mapped.flatMap((child) => kindsBelow(child, [...trail, child], withSchemas)),
  ];
}

function stored({ attributes }) {
  const entries = Object.entries(attributes);
  return Object.fromEntries(
    entries.filter(
      ([name, each]) => !each.read && !each.runtime && !isFileOnly(name, each) && each.xml !== false,
    ),
  );
}

function isFileOnly(name, { hidden }) {
  // One XML attribute holds such a list, so its items can have no spaces.
  if (['enabled-protocols', 'enabled-cipher-suites'].includes(name)) return true;
  return hidden || ['namespaces', 'schema-locations', 'constant-headers'].includes(name);
}

function apply(tree, definition, trail, { choice, name, removes, values }) {
  const address = [];
  for (const { type, name: fixed } of trail.slice(0, -1)) {
    const names = [...(resourceAt(tree, address).children.get(type)?.keys() ?? [])];
    const parent = fixed ?? names[choice % names.length];
    if (!names.includes(parent)) return tree;
    address.push([type, parent]);
  }
  if (trail.length > 0) address.push([definition.type, name]);
  if (removes) return withResource(tree, address, undefined);

  const existing = resourceAt(tree, address) ?? created(definition);
  const hidden = Object.entries(existing.attributes).filter(([key]) =>
    isFileOnly(key, definition.attributes[key]),
  );
  const filled = definition.type === 'deployment' && 'runtime-name' in definition.attributes;
  const implied = {
    ...(filled && { 'runtime-name': name }),
    ...(definition.nameReferences === 'deployment' && { enabled: false }),
  };
  const attributes = { ...Object.fromEntries(hidden), ...implied, ...values };
  return withResource(tree, address, { ...existing, attributes });
}

function created({ xml, children = [] }) {
  const fixed = xml.schema ? children.filter((child) => child.fixed) : [];
  return fixed.reduce((own, { type, name }) => withResource(own, [[type, name]], resource()), resource());
}

function fieldValues(fields, text) {
  const entries = Object.entries(fields).map(([name, each]) => {
    const absent = each.required && !each.alternatives ? 0 : each.alternatives?.length > 5 ? 9 : 1;
    const value = valueOf(each, text, name).map((found) =>
      fits(() => conform(found, each, name)) ? found : null,
    );
    return [
      name,
      fc.oneof({ arbitrary: value, weight: 1 }, { arbitrary: fc.constant(null), weight: absent }),
    ];
  });
  return fc
    .record(Object.fromEntries(entries))
    .filter((values) => fits(() => conformFields({ ...values }, fields)))
    .map((values) => conformFields({ ...values }, fields));
}

/** Leaves out what a file cannot tell from nothing: empty lists and objects, and criteria that are false. */
function valueOf(definition, text, name) {
  const { type, allowed, items, fields, expressions, min = 0, max = 3, description } = definition;
  const expression = expressions ? [fc.constant('${a.b:1}')] : [];
  if (allowed) return fc.constantFrom(...allowed);
  if (/^(includes|active-.*|allowed-origins)$/.test(name))
    return fc.array(fc.constantFrom('x', 'y'), { minLength: 1, maxLength: 2 });
  if (type === 'BOOLEAN' && /^(The (card|address)|Listen)/.test(description)) return fc.constant(true);
  if (type === 'BOOLEAN') return fc.oneof(fc.boolean(), ...expression);
  if (type === 'INT') return fc.oneof(fc.integer({ min, max: Math.max(min, max) }), ...expression);
  if (type === 'LONG') return fc.oneof(fc.integer({ min, max }).map(BigInt), ...expression);
  if (type === 'STRING') return fc.oneof(text, ...expression);
  if (type === 'BYTES') return fc.uint8Array({ minLength: 20, maxLength: 20 });
  if (type === 'LIST') return fc.array(valueOf(items, text), { minLength: 1, maxLength: max });
  if (!fields)
    return fc.dictionary(text, valueOf(items, text), { minKeys: 1, maxKeys: 3, noNullPrototype: true });
  return fieldValues(fields, text).filter(
    (value) => (name === 'local' || Object.keys(value).length > 0) && !(value.hash && value.archive),
  );
}

function fits(attempt) {
  try {
    attempt();
    return true;
  } catch {
    return false;
  }
}
