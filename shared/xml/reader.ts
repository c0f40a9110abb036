import { OperationError } from '../model/operation.ts';
import { type Resource, resource } from '../model/resource.ts';
import { conformFields } from '../values/conform.ts';
import type { ValueObject } from '../values/value.ts';
import { type Binding, type Instance, instancesOf, sharesElement } from './binding.ts';
import { elementAt, XmlFault, type XmlElement } from './element.ts';
import { KEPT, keptText } from './kept.ts';
import { rememberText } from './subsystem-text.ts';
import { declarationsIn, standaloneText } from './subsystems.ts';

/** The resource that an element stands for, with all below it. Throws an XmlFault. */
export function readResource(
  element: XmlElement,
  binding: Binding,
  name = '',
  inherited: ReadonlyMap<string, string> = new Map(),
): Resource {
  if (binding.definition.type !== 'subsystem') return readDeclared(element, binding, name, inherited);
  const text = standaloneText(element, inherited);
  const subsystem = binding.mapping.foreign
    ? resource({ xml: text })
    : readDeclared(element, binding, name, inherited);
  return rememberText(subsystem, { text, indent: element.indent });
}

function readDeclared(
  element: XmlElement,
  binding: Binding,
  name: string,
  inherited: ReadonlyMap<string, string>,
): Resource {
  const declarations = declarationsIn(element, inherited);
  const children = new Map<string, Map<string, Resource>>();
  const kept = binding.mapping.schema && !sharesElement(binding) && keptText(element, binding, inherited);
  const attributes = { ...readAttributes(element, binding, name), ...(kept && { [KEPT]: kept }) };
  for (const child of binding.children) {
    const { type } = child.definition;
    for (const instance of instancesOf(element, binding, child)) {
      const siblings = children.get(type) ?? new Map<string, Resource>();
      checkName(instance, child, siblings);
      const around = declarationsIn(elementAt(element, instance.wrapper), declarations);
      children.set(
        type,
        siblings.set(instance.name, readResource(instance.element, child, instance.name, around)),
      );
    }
  }
  return { attributes, children };
}

function checkName(
  { name, element }: Instance,
  binding: Binding,
  siblings: ReadonlyMap<string, Resource>,
): void {
  const fault = siblings.has(name)
    ? 'it is there twice. Remove or rename one'
    : binding.mapping.checkName?.(name);
  if (fault) throw new XmlFault(element, `${binding.definition.type} ${JSON.stringify(name)}: ${fault}.`);
}

function readAttributes(element: XmlElement, binding: Binding, resourceName: string): ValueObject {
  const values = Object.fromEntries(
    binding.attributes.map(({ name, codec }) => {
      const value = codec.read(element);
      return [name, codec.saved ? codec.saved(value, resourceName) : value];
    }),
  );
  try {
    const stored = Object.entries(binding.definition.attributes).filter(([, { read }]) => !read);
    return conformFields(values, Object.fromEntries(stored));
  } catch (error) {
    if (!(error instanceof OperationError)) throw error;
    const named = binding.key ? ` ${binding.key}=${JSON.stringify(resourceName)}` : '';
    throw new XmlFault(element, `in <${element.name}${named}>, ${error.message}`);
  }
}
