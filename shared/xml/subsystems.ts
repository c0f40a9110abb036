import { escapeAttribute } from './characters.ts';
import { sourceOf, XmlFault, type XmlElement } from './element.ts';

/** `logging` for `urn:jboss:domain:logging:8.0`, and `elytron` for `urn:wildfly:elytron:community:18.0`. */
export function subsystemName(element: XmlElement, parent: XmlElement): string {
  const name = element.namespace
    .split(/[:/]/)
    .findLast((part) => !/^([\d.]*|community|preview|experimental)$/.test(part));
  if (name && element.namespace !== parent.namespace) return name;
  throw new XmlFault(element, '<subsystem> needs an xmlns of its own, which says what subsystem it is.');
}

/** An element's text, with the namespace declarations added that it takes from the elements around it. */
export function standaloneText(element: XmlElement, inherited: ReadonlyMap<string, string>): string {
  const text = sourceOf(element);
  const needed = [...inherited].filter(
    ([declaration]) =>
      !element.attributes.has(declaration) && uses(element, declaration.replace(/^xmlns:?/, '')),
  );
  const declarations = needed.map(([name, uri]) => ` ${name}="${escapeAttribute(uri, '"', true)}"`);
  const nameEnd = `<${element.prefix}${element.name}`.length;
  return text.slice(0, nameEnd) + declarations.join('') + text.slice(nameEnd);
}

/** The `xmlns` attributes that are in force inside an element. */
export function declarationsIn(
  element: XmlElement | undefined,
  outer: ReadonlyMap<string, string>,
): ReadonlyMap<string, string> {
  const own = [...(element?.attributes ?? [])].filter(([name]) => isDeclaration(name));
  return own.length === 0 ? outer : new Map([...outer, ...own]);
}

export function isDeclaration(attribute: string): boolean {
  return attribute === 'xmlns' || attribute.startsWith('xmlns:');
}

function uses(element: XmlElement, prefix: string): boolean {
  const marked = prefix === '' ? '' : `${prefix}:`;
  if (element.prefix === marked) return true;
  if (marked && [...element.attributes.keys()].some((name) => name.startsWith(marked))) return true;
  return element.children.some((child) => uses(child, prefix));
}
