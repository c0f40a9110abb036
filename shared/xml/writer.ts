import { Refusal } from '../errors.ts';
import type { Address } from '../model/address.ts';
import { field, sameValue, type Value, type ValueObject } from '../values/value.ts';
import { type Binding, type BoundAttribute, childBinding, instancesOf, sharesElement } from './binding.ts';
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
import { splitPath, type XmlElement } from './element.ts';

/** One resource's attributes before and after a change. Null is a resource that is not there. */
export interface Edit {
  readonly name: string;
  readonly before: ValueObject | null;
  readonly after: ValueObject | null;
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
  if (!instance) return rest.length === 0 ? addResource(element, child, edit, layout) : element;
  return editAt(element, instance.wrapper, layout, (wrapper) =>
    rest.length === 0 && !edit.after
      ? removeChild(wrapper, instance.element)
      : replaceChild(wrapper, instance.element, writeChange(instance.element, child, rest, edit, layout)),
  );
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

function addResource(parent: XmlElement, binding: Binding, edit: Edit, layout: Layout): XmlElement {
  const [path, name] = splitPath(binding.paths[0] ?? '');
  return editAt(parent, path, layout, (wrapper) => {
    const empty = newChild(wrapper, name, layout, binding.mapping.namespace);
    const named = binding.key ? withAttribute(empty, binding.key, edit.name, layout) : empty;
    return insertChild(wrapper, writeChange(named, binding, [], edit, layout), layout);
  });
}

function writeAttributes(element: XmlElement, binding: Binding, edit: Edit, layout: Layout): XmlElement {
  if (binding.mapping.foreign) return { ...foreignElement(edit), indent: element.indent };
  return binding.attributes.reduce((edited, attribute) => {
    const value = savedValue(attribute, edit.after, edit.name);
    const before = edit.before && savedValue(attribute, edit.before, edit.name);
    return sameValue(before, value) ? edited : attribute.codec.write(edited, value, layout);
  }, element);
}

function foreignElement({ name, after }: Edit): XmlElement {
  const xml = field(after, 'xml');
  if (typeof xml !== 'string')
    throw new Refusal(`Reeve does not know the subsystem ${name}. Add it to the file by hand.`);
  return parseXml(xml, `the subsystem ${name}`);
}
