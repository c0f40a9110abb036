// Carries a change from the XML that WildFly writes into the same XML as its user wrote it.
import { insertChild, type Layout, newChild, removeChild, replaceChild, withAttribute } from './edit.ts';
import type { XmlElement } from './element.ts';

/** The first of these that an element has tells it from its siblings. */
const IDENTIFIERS = ['name', 'pool-name', 'category', 'key', 'type', 'module', 'path'];

/**
 * `own` means what `before` means, and the result what `after` means. Whatever is the same in those two
 * keeps its text from `own`, and so does every comment in an element that stays.
 */
export function merged(own: XmlElement, before: XmlElement, after: XmlElement, layout: Layout): XmlElement {
  if (isSameXml(before, after)) return own;
  if (own.prefix !== after.prefix || own.text.trim() !== after.text.trim())
    return laidOut(after, own.indent, layout);
  // An older version's forms are not valid under the new one, so nothing may stay unless `after` has it.
  const base = own.namespace === after.namespace ? before : own;
  return withChildrenOf(withAttributesOf(own, base, after, layout), base, after, layout);
}

/** The same element in a file's layout, without comments. */
export function laidOut(element: XmlElement, indent: string, layout: Layout): XmlElement {
  const tag = element.prefix + element.name;
  const bare = {
    attributes: new Map(),
    children: [],
    gaps: [''],
    startTag: `<${tag}/>`,
    endTag: '',
    line: 0,
  };
  const empty = [...element.attributes].reduce(
    (made: XmlElement, [name, value]) => withAttribute(made, name, value, layout),
    { ...element, ...bare, indent },
  );
  if (element.children.length === 0 && element.text.trim() !== '') {
    const startTag = empty.startTag.replace(/\/>$/, '>');
    return { ...empty, startTag, gaps: [escapeText(element.text, layout)], endTag: `</${tag}>` };
  }
  return element.children.reduce(
    (made, child, index) => insertChild(made, laidOut(child, indent + layout.step, layout), layout, index),
    empty,
  );
}

/** Comments, white space, quotes and the order of attributes do not count. */
export function isSameXml(a: XmlElement, b: XmlElement): boolean {
  return (
    a.prefix + a.name === b.prefix + b.name &&
    a.text.trim() === b.text.trim() &&
    a.attributes.size === b.attributes.size &&
    [...a.attributes].every(([name, value]) => b.attributes.get(name) === value) &&
    a.children.length === b.children.length &&
    a.children.every((child, index) => isSameXml(child, b.children[index] ?? a))
  );
}

function withAttributesOf(own: XmlElement, base: XmlElement, after: XmlElement, layout: Layout): XmlElement {
  // An attribute that only the user writes is a default, unless WildFly says the same in another form.
  const hasSameForm =
    [...base.attributes.keys()].every((name) => own.attributes.has(name)) &&
    base.children.every((child) => own.children.some(({ name }) => name === child.name));
  const names = new Set([...own.attributes.keys(), ...after.attributes.keys()]);
  return [...names].reduce((element, name) => {
    const value = after.attributes.get(name);
    const isUntouched = value === base.attributes.get(name) && own.attributes.has(name);
    const stays = value === undefined ? name.includes(':') || (isUntouched && hasSameForm) : isUntouched;
    return stays ? element : withAttribute(element, name, value, layout);
  }, own);
}

function withChildrenOf(own: XmlElement, base: XmlElement, after: XmlElement, layout: Layout): XmlElement {
  const [owns, bases] = [partners(after, own), partners(after, base)];
  const [ownKeys, baseKeys] = [byKey(own.children), byKey(base.children)];
  const positions = after.children.flatMap((child) => base.children.indexOf(bases.get(child) ?? child));
  const isReordered = positions.filter((at) => at >= 0).some((at, index, all) => at < (all[index - 1] ?? 0));

  let result = own;
  let previous: XmlElement | undefined;
  for (const child of after.children) {
    const [mine, old] = [owns.get(child), bases.get(child)];
    const isSure =
      mine &&
      old &&
      [ownKeys, baseKeys].every((keys) => keys.get(keyOf(mine))?.length === 1) &&
      keyOf(mine) === keyOf(old);
    const next = mine
      ? merged(mine, isSure ? old : mine, child, layout)
      : laidOut(child, newChild(result, child.name, layout).indent, layout);
    const place = (): number => (previous ? result.children.indexOf(previous) + 1 : 0);
    const isMisplaced = mine && (isReordered || !isSure) && result.children.indexOf(mine) < place();
    if (isMisplaced) result = removeChild(result, mine);
    result =
      mine && !isMisplaced ? replaceChild(result, mine, next) : insertChild(result, next, layout, place());
    previous = next;
  }
  const kept = new Set(owns.values());
  return own.children.filter((child) => !kept.has(child)).reduce(removeChild, result);
}

/** For each child of `wanted`, the child of `other` that stands for the same thing, if any does. */
function partners(wanted: XmlElement, other: XmlElement): Map<XmlElement, XmlElement> {
  const found = new Map<XmlElement, XmlElement>();
  const free = byKey(other.children);
  for (const fits of [isSameXml, (): boolean => true]) {
    for (const child of wanted.children.filter((each) => !found.has(each))) {
      const candidates = free.get(keyOf(child)) ?? [];
      const index = candidates.findIndex((candidate) => fits(child, candidate));
      for (const partner of index < 0 ? [] : candidates.splice(index, 1)) found.set(child, partner);
    }
  }
  // In <level name="INFO"/>, what looks like an identifier is the value.
  const isAlone = (child: XmlElement, parent: XmlElement): boolean =>
    child.children.length === 0 && parent.children.filter(({ name }) => name === child.name).length === 1;
  for (const partner of [...free.values()].flat().filter((each) => isAlone(each, other))) {
    const child = wanted.children.find(({ name }) => name === partner.name);
    if (child && !found.has(child) && isAlone(child, wanted)) found.set(child, partner);
  }
  return found;
}

function byKey(elements: readonly XmlElement[]): Map<string, XmlElement[]> {
  const groups = new Map<string, XmlElement[]>();
  for (const element of elements)
    groups.set(keyOf(element), [...(groups.get(keyOf(element)) ?? []), element]);
  return groups;
}

function keyOf({ prefix, name, attributes }: XmlElement): string {
  const identifier = IDENTIFIERS.find((each) => attributes.has(each));
  return `${prefix}${name} ${identifier === undefined ? '' : attributes.get(identifier)}`;
}

function escapeText(text: string, { unicode, newline }: Layout): string {
  return text
    .replaceAll('&', '&amp;')
    .replaceAll('<', '&lt;')
    .replaceAll(']]>', ']]&gt;')
    .replace(unicode ? /\r/g : /[^\t\n -~]/gu, (character) => `&#${character.codePointAt(0)};`)
    .replaceAll('\n', newline);
}
