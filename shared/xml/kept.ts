import { type Binding, sharesElement } from './binding.ts';
import { escapeAttribute } from './characters.ts';
import { parseXml } from './document.ts';
import { type Layout, withAttribute } from './edit.ts';
import { stepsOf, type XmlElement } from './element.ts';
import { isDeclaration, standaloneText } from './subsystems.ts';

/**
 * The hidden attribute with all in a resource's element that no mapping covers. A copy of the resource is
 * written into that text. No edit of a declared attribute changes it, so it never goes stale.
 */
export const KEPT = 'kept-xml';

/** What the mappings understand of one element. */
interface Covered {
  readonly attributes: Set<string>;
  readonly children: Map<string, Covered>;
  /** It is a resource, which keeps its own. */
  isResource: boolean;
}

const coverage = new WeakMap<Binding, Covered>();

/** The value of `KEPT`. A subsystem always has one, for its namespace. */
export function keptText(
  element: XmlElement,
  binding: Binding,
  inherited: ReadonlyMap<string, string>,
): string | undefined {
  const rest = uncovered(element, coveredBy(binding));
  if (!rest && binding.definition.type !== 'subsystem') return undefined;
  return standaloneText(rest ?? reduced(element, [], []), inherited);
}

/** The element for such a text, laid out to go into `parent`. */
export function keptElement(text: string, parent: XmlElement, indent: string, layout: Layout): XmlElement {
  const element = laidOut(parseXml(text, 'the XML that a resource keeps'), indent, layout);
  const isRepeated = parent.prefix === '' && element.attributes.get('xmlns') === parent.namespace;
  return isRepeated ? withAttribute(element, 'xmlns', undefined, layout) : element;
}

function uncovered(element: XmlElement, covered: Covered): XmlElement | undefined {
  const attributes = [...element.attributes.keys()].filter(
    (name) => !covered.attributes.has(name) && !isDeclaration(name),
  );
  const children = element.children.flatMap((child) => {
    const inner = child.namespace === element.namespace && covered.children.get(child.name);
    if (!inner) return [child];
    return inner.isResource ? [] : (uncovered(child, inner) ?? []);
  });
  return attributes.length + children.length > 0 ? reduced(element, attributes, children) : undefined;
}

/** An element with only these attributes and children, its declarations, and no white space. */
function reduced(element: XmlElement, names: readonly string[], children: readonly XmlElement[]): XmlElement {
  const attributes = [...element.attributes].filter(([name]) => names.includes(name) || isDeclaration(name));
  const written = attributes.map(([name, value]) => ` ${name}="${escapeAttribute(value, '"', false)}"`);
  const tag = element.prefix + element.name;
  const isEmpty = children.length === 0;
  return {
    ...element,
    attributes: new Map(attributes),
    children,
    startTag: `<${tag}${written.join('')}${isEmpty ? '/>' : '>'}`,
    gaps: [],
    endTag: isEmpty ? '' : `</${tag}>`,
  };
}

/** Gives back the white space that `reduced` took. What was kept whole has its own. */
function laidOut(element: XmlElement, indent: string, layout: Layout): XmlElement {
  if (element.children.length === 0 || element.gaps.some((gap) => gap !== '')) return { ...element, indent };
  const inner = indent + layout.step;
  return {
    ...element,
    indent,
    children: element.children.map((child) => laidOut(child, inner, layout)),
    gaps: [...element.children.map(() => layout.newline + inner), layout.newline + indent],
  };
}

function coveredBy(binding: Binding): Covered {
  const known = coverage.get(binding);
  if (known) return known;
  const root = nothingCovered();
  const places = binding.attributes.flatMap(({ codec }) => codec.covers);
  if (binding.key) root.attributes.add(binding.key);
  for (const place of places) cover(root, place);
  for (const path of childPaths(binding)) cover(root, path).isResource = true;
  coverage.set(binding, root);
  return root;
}

function childPaths({ children }: Binding): string[] {
  return children.flatMap((child) => (sharesElement(child) ? childPaths(child) : child.paths));
}

function cover(root: Covered, place: string): Covered {
  let at = root;
  for (const step of stepsOf(place)) {
    if (step.startsWith('@')) at.attributes.add(step.slice(1));
    else {
      const next = at.children.get(step) ?? nothingCovered();
      at.children.set(step, next);
      at = next;
    }
  }
  return at;
}

function nothingCovered(): Covered {
  return { attributes: new Set(), children: new Map(), isResource: false };
}
