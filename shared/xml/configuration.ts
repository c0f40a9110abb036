import { Refusal } from '../errors.ts';
import { type DecodedText, decodeFile, newlineOf } from '../files/text.ts';
import { type Address, formatAddress } from '../model/address.ts';
import { type Change, changesBetween } from '../model/changes.ts';
import type { ResourceDefinition } from '../model/definition.ts';
import { OperationError } from '../model/operation.ts';
import { type Resource, resourceAt } from '../model/resource.ts';
import { bind, type Binding, childBinding, instancesOf } from './binding.ts';
import { declaredEncoding } from './declaration.ts';
import { parseXml } from './document.ts';
import type { Layout } from './edit.ts';
import { sourceOf, XmlFault, type XmlElement } from './element.ts';
import { noticesOf } from './notices.ts';
import { readResource } from './reader.ts';
import { checkFitsSchema, checkSpelling, NEWEST_SCHEMA, schemaVersion } from './schema.ts';
import { refuseOversize } from './size.ts';
import { rememberText, textOfSubsystem } from './subsystem-text.ts';
import { firstLoss } from './verify.ts';
import { writeChange } from './writer.ts';

const NEWER_SCHEMA = `the schema is newer than ${NEWEST_SCHEMA}.0, so unknown names are kept and not taken for misspellings`;

/** A `domain.xml` or a `host.xml`, as a tree and as bytes. It never changes. */
export interface Configuration {
  readonly tree: Resource;
  readonly bytes: Uint8Array;
  /** What the file has that is kept without effect. Each is one line. */
  readonly notices: readonly string[];
  /** The same where its servers are WildFly, which gives more of it an effect. */
  readonly noticesOnWildFly: readonly string[];
  /** The line of a resource's element, or of the nearest one around it. It is 0 for one that an edit made. */
  lineOf(address: Address): number;
  /** The same file with only the differences spliced in. Throws an OperationError where it cannot hold them. */
  withTree(next: Resource): Configuration;
}

/** Reads a file of any schema version. Refuses with the file, the line and the cause. */
export function readConfiguration(
  bytes: Uint8Array,
  fileName: string,
  definition: ResourceDefinition,
): Configuration {
  const { text, unicode, encode } = decodeXml(bytes, fileName);
  const root = parseXml(text, fileName);
  const [prolog, epilog] = [text.slice(0, root.start), text.slice(root.end)];
  const binding = bind(definition);
  try {
    const version = schemaVersion(root, binding);
    if (version <= NEWEST_SCHEMA) checkSpelling(root, binding);
    const file: XmlFile = {
      name: fileName,
      binding,
      layout: layoutOf(root, text, unicode, version),
      bytesOf: (element) => encode(prolog + sourceOf(element) + epilog),
    };
    return configuration(file, root, readResource(root, binding), bytes);
  } catch (error) {
    throw error instanceof XmlFault
      ? new Refusal(`${fileName}:${error.element.line}: ${error.message}`)
      : error;
  }
}

/** What all versions of one file have in common. */
interface XmlFile {
  readonly name: string;
  readonly binding: Binding;
  readonly layout: Layout;
  readonly bytesOf: (root: XmlElement) => Uint8Array;
}

function configuration(file: XmlFile, root: XmlElement, tree: Resource, bytes: Uint8Array): Configuration {
  const newer = file.layout.version > NEWEST_SCHEMA ? [NEWER_SCHEMA] : [];
  return {
    tree,
    bytes,
    get notices() {
      return [...newer, ...noticesOf(root, tree, file.binding, false)];
    },
    get noticesOnWildFly() {
      return [...newer, ...noticesOf(root, tree, file.binding, true)];
    },
    lineOf: (address) => lineOf(root, file.binding, address),
    withTree(next) {
      const changes = changesBetween(tree, next);
      const edited = splicesOf(changes, next).reduce(
        (element, each) => splice(file, element, tree, each),
        root,
      );
      const nextBytes = saving('The change', file, () => {
        const read = changes.length > 0 ? readResource(edited, file.binding) : undefined;
        const loss = read && firstLoss(file.binding, next, read);
        if (read) rememberTexts(changes, next, read);
        if (loss) throw new Refusal(`the file has no way to say ${loss} as it was given.`);
        if (edited !== root) checkFitsSchema(root, edited, file.layout.version);
        const written = edited === root ? bytes : file.bytesOf(edited);
        refuseOversize(written.length, 'the result');
        return written;
      });
      return configuration(file, edited, next, nextBytes);
    },
  };
}

function lineOf(element: XmlElement, binding: Binding, [step, ...rest]: Address): number {
  const child = step && childBinding(binding, ...step);
  const found = child && instancesOf(element, binding, child).find(({ name }) => name === step[1]);
  return found ? lineOf(found.element, child, rest) : element.line;
}

type Splice = Change & { readonly text?: string };

/** All the changes within a subsystem whose text is dictated become one. */
function splicesOf(changes: readonly Change[], next: Resource): Splice[] {
  const done = new Set<string>();
  return changes.flatMap((change) => {
    const address = subsystemAround(change);
    const known = textOfSubsystem(resourceAt(next, address));
    if (!known?.isDictated) return [change];
    if (done.has(formatAddress(address))) return [];
    done.add(formatAddress(address));
    return [{ address, attributes: {}, text: known.text }];
  });
}

function rememberTexts(changes: readonly Change[], next: Resource, read: Resource): void {
  for (const address of changes.map(subsystemAround)) {
    const [subsystem, text] = [resourceAt(next, address), textOfSubsystem(resourceAt(read, address))];
    if (subsystem && text && !textOfSubsystem(subsystem)) rememberText(subsystem, text);
  }
}

/** The root's address where there is none. */
function subsystemAround({ address }: Change): Address {
  return address.slice(0, address.findIndex(([type]) => type === 'subsystem') + 1);
}

function splice(
  file: XmlFile,
  root: XmlElement,
  tree: Resource,
  { address, attributes, text }: Splice,
): XmlElement {
  const edit = {
    name: address.at(-1)?.[1] ?? '',
    before: resourceAt(tree, address)?.attributes ?? null,
    after: attributes,
    text,
  };
  return saving(formatAddress(address), file, () =>
    writeChange(root, file.binding, address, edit, file.layout),
  );
}

function saving<Result>(what: string, file: XmlFile, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    throw new OperationError(`${what} cannot be saved in ${file.name}: ${error.message}`);
  }
}

/** A file's root element, whose name tells a domain's file from a host's. */
export function rootOf(bytes: Uint8Array, fileName: string): XmlElement {
  return parseXml(decodeXml(bytes, fileName).text, fileName);
}

/** How a file is written, for text that is to go into it. */
export function layoutIn(bytes: Uint8Array, fileName: string): Layout {
  const { text, unicode } = decodeXml(bytes, fileName);
  return layoutOf(parseXml(text, fileName), text, unicode, Infinity);
}

function decodeXml(bytes: Uint8Array, fileName: string): DecodedText {
  refuseOversize(bytes.length, fileName);
  return decodeFile(bytes, fileName, declaredEncoding(bytes));
}

function layoutOf(root: XmlElement, text: string, unicode: boolean, version: number): Layout {
  const indent = root.children.find((child) => child.indent.length > root.indent.length)?.indent;
  return {
    newline: newlineOf(text),
    step: indent?.slice(root.indent.length) ?? '    ',
    quote: /["']/.exec(root.startTag)?.[0] ?? '"',
    unicode,
    version,
    order: [],
    required: [],
  };
}
