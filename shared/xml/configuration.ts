import { Refusal } from '../errors.ts';
import { decodeFile, newlineOf } from '../files/text.ts';
import { formatAddress } from '../model/address.ts';
import { type Change, changesBetween } from '../model/changes.ts';
import type { ResourceDefinition } from '../model/definition.ts';
import { OperationError } from '../model/operation.ts';
import { type Resource, resourceAt } from '../model/resource.ts';
import { bind, type Binding } from './binding.ts';
import { parseXml, refuseOversize } from './document.ts';
import type { Layout } from './edit.ts';
import { sourceOf, XmlFault, type XmlElement } from './element.ts';
import { noticesOf } from './notices.ts';
import { readResource } from './reader.ts';
import { firstLoss } from './verify.ts';
import { writeChange } from './writer.ts';

/** A `domain.xml` or a `host.xml`, as a tree and as bytes. It never changes. */
export interface Configuration {
  readonly tree: Resource;
  readonly bytes: Uint8Array;
  /** What the file has that is kept without effect. Each is one line that begins with the file's name. */
  readonly notices: readonly string[];
  /** The same file with only the differences spliced in. Throws an OperationError where it cannot hold them. */
  withTree(next: Resource): Configuration;
}

/** Reads a file of any schema version. Refuses with the file, the line and the cause. */
export function readConfiguration(
  bytes: Uint8Array,
  fileName: string,
  definition: ResourceDefinition,
): Configuration {
  refuseOversize(bytes.length, fileName);
  const encoding = declaredEncoding(bytes);
  const { text, unicode, encode } = decodeFile(bytes, fileName, encoding);
  const root = parseXml(text, fileName);
  const [prolog, epilog] = [text.slice(0, root.start), text.slice(root.end)];
  const binding = bind(definition);
  try {
    const file: XmlFile = {
      name: fileName,
      binding,
      layout: layoutOf(root, text, unicode, schemaVersion(root, binding)),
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
  return {
    tree,
    bytes,
    get notices() {
      return noticesOf(root, tree, file.binding).map((notice) => `${file.name}: ${notice}`);
    },
    withTree(next) {
      const changes = changesBetween(tree, next);
      const edited = changes.reduce((element, change) => splice(file, element, tree, change), root);
      const nextBytes = saving('The change', file, () => {
        const loss = changes.length > 0 && firstLoss(file.binding, next, readResource(edited, file.binding));
        if (loss) throw new Refusal(`the file has no way to say ${loss} as it was given.`);
        const written = edited === root ? bytes : file.bytesOf(edited);
        refuseOversize(written.length, 'the result');
        return written;
      });
      return configuration(file, edited, next, nextBytes);
    },
  };
}

function splice(
  file: XmlFile,
  root: XmlElement,
  tree: Resource,
  { address, attributes }: Change,
): XmlElement {
  const edit = {
    name: address.at(-1)?.[1] ?? '',
    before: resourceAt(tree, address)?.attributes ?? null,
    after: attributes,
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

function declaredEncoding(bytes: Uint8Array): string | undefined {
  const start = Buffer.from(bytes.subarray(0, 200)).toString('latin1');
  return /^<\?xml[^>]*\sencoding\s*=\s*["']([\w.:-]+)["']/.exec(start)?.[1];
}

function schemaVersion(root: XmlElement, { paths: [expected] }: Binding): number {
  if (root.name !== expected) {
    throw new XmlFault(
      root,
      `the root element must be <${expected}>, not <${root.name}>. Is this the right file?`,
    );
  }
  const major = /^urn:jboss:domain:(?:(?:community|preview|experimental):)?(\d+)\.\d+$/.exec(
    root.namespace,
  )?.[1];
  if (major !== undefined) return Number(major);
  throw new XmlFault(root, `<${expected}> needs a namespace such as xmlns="urn:jboss:domain:20.0".`);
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
