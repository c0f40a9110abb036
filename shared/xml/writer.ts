import { Refusal } from '../errors.ts';
import type { Address } from '../model/address.ts';
import { changesBetween } from '../model/changes.ts';
import { type Resource, resource } from '../model/resource.ts';
import { field, sameValue, type Value, type ValueObject } from '../values/value.ts';
import {
  type Binding,
  type BoundAttribute,
  childBinding,
  type Instance,
  instancesOf,
  sharesElement,
} from './binding.ts';
import { parseXml } from './document.ts';
import {
  editAt,
  insertChild,
  type Layout,
  newChild,
  removeChild,
  replaceChild,
  withAttribute,
} from './edit.ts';
import { onlyChild, splitPath, type XmlElement } from './element.ts';
import { KEPT, keptElement } from './kept.ts';
import { readResource } from './reader.ts';
import { namespaceFor, refuseNewerAttribute, refuseNewerType } from './versions.ts';

/** One resource's attributes before and after a change. Null is a resource that is not there. */
export interface Edit {
  readonly name: string;
  readonly before: ValueObject | null;
  readonly after: ValueObject | null;
  /** The resource's whole element, with all below it. */
  readonly text?: string;
}

/** Makes one change at an address below an element. A resource that the file does not hold is passed over. */
export function writeChange(
  element: XmlElement,
  binding: Binding,
  address: Address,
  edit: Edit,
  outer: Layout,
): XmlElement {
  const layout = layoutInside(binding, outer);
  const [step, ...rest] = address;
  if (!step) return writeAttributes(element, binding, edit, layout);
  const child = childBinding(binding, ...step);
  if (!child) return element;
  if (sharesElement(child)) return writeChange(element, child, rest, edit, layout);

  const instance = instancesOf(element, binding, child).find(({ name }) => name === step[1]);
  if (rest.length === 0 && edit.text !== undefined)
    return withText(element, child, instance, edit.text, layout);
  if (!instance) return rest.length === 0 ? addResource(element, child, edit, layout) : element;
  if (rest.length === 0 && isMadeAnew(edit)) {
    const { children } = readResource(instance.element, child, edit.name);
    const next = { attributes: edit.after ?? {}, children };
    return editAt(element, instance.wrapper, layout, (wrapper) =>
      replaceChild(wrapper, instance.element, elementFor(wrapper, child, edit.name, next, layout)),
    );
  }
  return editAt(element, instance.wrapper, layout, (wrapper) =>
    rest.length === 0 && !edit.after
      ? removeChild(wrapper, instance.element)
      : replaceChild(wrapper, instance.element, writeChange(instance.element, child, rest, edit, layout)),
  );
}

/** A new element to go into `parent`, for a resource with all below it. */
export function elementFor(
  parent: XmlElement,
  binding: Binding,
  name: string,
  { attributes, children }: Resource,
  layout: Layout,
): XmlElement {
  const empty = startingElement(parent, binding, attributes, layout);
  const named = binding.key ? withAttribute(empty, binding.key, name, layout) : empty;
  const own = writeChange(named, binding, [], { name, before: null, after: attributes }, layout);
  return changesBetween(resource(), { attributes: {}, children }).reduce((element, change) => {
    const edit = { name: change.address.at(-1)?.[1] ?? '', before: null, after: change.attributes };
    return writeChange(element, binding, change.address, edit, layout);
  }, own);
}

/** An attribute's value as the file holds it. */
export function savedValue(
  { name, codec }: BoundAttribute,
  attributes: ValueObject | null,
  resourceName: string,
): Value {
  const value = field(attributes, name);
  return codec.saved ? codec.saved(value, resourceName) : value;
}

function layoutInside(binding: Binding, outer: Layout): Layout {
  const { order = [], required = [] } = binding.mapping;
  if (!sharesElement(binding)) return { ...outer, order, required };
  return { ...outer, order: [...outer.order, ...order], required: [...outer.required, ...required] };
}

function withText(
  parent: XmlElement,
  { paths }: Binding,
  instance: Instance | undefined,
  text: string,
  layout: Layout,
): XmlElement {
  return editAt(parent, instance?.wrapper ?? splitPath(paths[0] ?? '')[0], layout, (wrapper) => {
    const { indent } = instance?.element ?? newChild(wrapper, 'subsystem', layout);
    const element = parseXml(indent + text, 'a subsystem');
    return instance
      ? replaceChild(wrapper, instance.element, element)
      : insertChild(wrapper, element, layout);
  });
}

function addResource(parent: XmlElement, binding: Binding, edit: Edit, layout: Layout): XmlElement {
  const [path] = splitPath(binding.paths[0] ?? '');
  refuseNewerType(parent, binding);
  return editAt(parent, path, layout, (wrapper) =>
    insertChild(wrapper, elementFor(wrapper, binding, edit.name, resource(edit.after ?? {}), layout), layout),
  );
}

function startingElement(
  parent: XmlElement,
  { definition, mapping, paths }: Binding,
  attributes: ValueObject,
  layout: Layout,
): XmlElement {
  const { schema, having } = mapping;
  const [, name] = splitPath(paths[0] ?? '');
  const namespace =
    schema && definition.type === 'subsystem' ? namespaceFor(schema, layout) : mapping.namespace;
  const empty = newChild(parent, name, layout, namespace);
  if (!schema) return empty;
  const kept = field(attributes, KEPT);
  const element = typeof kept === 'string' ? keptElement(kept, parent, empty.indent, layout) : empty;
  if (having === undefined || onlyChild(element, having)) return element;
  return insertChild(element, newChild(element, having, layout), layout);
}

/** Only a removal and an addition under one name, in one change, alter what a resource keeps. */
function isMadeAnew({ before, after }: Edit): boolean {
  return before !== null && after !== null && field(before, KEPT) !== field(after, KEPT);
}

function writeAttributes(element: XmlElement, binding: Binding, edit: Edit, layout: Layout): XmlElement {
  if (binding.mapping.foreign) return { ...foreignElement(edit), indent: element.indent };
  return binding.attributes.reduce((edited, attribute) => {
    const value = savedValue(attribute, edit.after, edit.name);
    const before = edit.before && savedValue(attribute, edit.before, edit.name);
    const isDemanded = !edit.before && attribute.codec.always;
    if (sameValue(before, value) && !isDemanded) return edited;
    if (value !== null) refuseNewerAttribute(element, binding, attribute.name);
    return attribute.codec.write(edited, value, layout);
  }, element);
}

function foreignElement({ name, after }: Edit): XmlElement {
  const xml = field(after, 'xml');
  if (typeof xml !== 'string')
    throw new Refusal(`Reeve does not know the subsystem ${name}. Add it to the file by hand.`);
  return parseXml(xml, `the subsystem ${name}`);
}
