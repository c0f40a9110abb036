import type * as Yaml from 'yaml';
import { Refusal } from '../errors.ts';
import type { Setting } from './sheet.ts';

const MAX_DEPTH = 32;
const MAX_TOKENS = 50_000;
const MAX_NODES = 20_000;
const MAX_TEXT = 512 * 1024;
const PLAIN_TAG = /^tag:yaml\.org,2002:(str|int|float|bool|null|map|seq)$/;
const TOO_DEEP = `it is nested more than ${MAX_DEPTH} deep, or an alias stands inside what it names.`;
/** Text pasted from a web page has these where YAML needs a space, and would be read as part of a key or value. */
const FALSE_SPACE = /^-?\u00A0|:\u00A0/;
const NO_BREAK = 'a no-break space (U+00A0) stands where a plain space belongs. Replace it, or use quotes.';
const HINTS: Partial<Record<Yaml.ErrorCode, string>> = {
  BLOCK_AS_IMPLICIT_KEY: "Check the indentation, and put a value that holds ': ' in quotes.",
  MULTILINE_IMPLICIT_KEY: 'Check the indentation, and that a plain space follows each colon.',
  BAD_DQ_ESCAPE: 'Put a value with backslashes in single quotes.',
  BAD_SCALAR_START: 'Put the value in quotes.',
};

type Entries = Map<string, { readonly key: Yaml.Node; readonly value: unknown }>;

/** The dotted properties of each document. Every value is the text that was written, never a number or a flag. */
export function flatten(text: string, file: string): Setting[][] {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- Only a host with a YAML file pays for it.
  const yaml = require('yaml') as typeof Yaml;
  return new Flattening(yaml, file).documents(text.replace(/\r\n?/g, '\n'));
}

class Flattening {
  private readonly lines: Yaml.LineCounter;
  private readonly targets = new Map<Yaml.Alias, Yaml.Node | undefined>();
  private settings = new Map<string, Setting>();
  private nodes = 0;
  private characters = 0;

  constructor(
    private readonly yaml: typeof Yaml,
    private readonly file: string,
  ) {
    this.lines = new yaml.LineCounter();
  }

  documents(text: string): Setting[][] {
    this.refuseLong(text);
    // The library's own search for repeated keys takes quadratic time.
    const options = { schema: 'failsafe', uniqueKeys: false, prettyErrors: false, lineCounter: this.lines };
    const documents = this.yaml.parseAllDocuments(text, options);
    if ('empty' in documents) this.refuseErrors(documents.errors);
    return documents.map((document) => {
      this.refuseErrors(document.errors);
      this.findTargets(document);
      this.settings = new Map();
      const top = document.contents;
      if (this.yaml.isMap(top)) this.add([], top, top);
      else if (top && !(this.yaml.isScalar(top) && top.source === '')) {
        throw this.fault(
          top,
          "a document must be made of 'name: value' lines, with a space after the colon.",
        );
      }
      return [...this.settings.values()];
    });
  }

  /** Splitting is far quicker than parsing, which holds up the whole controller. */
  private refuseLong(text: string): void {
    const tokens = new this.yaml.Lexer().lex(text);
    for (let count = 0; !tokens.next().done; count++) {
      if (count >= MAX_TOKENS) {
        throw new Refusal(`${this.file} has more than ${MAX_TOKENS} YAML tokens. Split it.`);
      }
    }
  }

  private refuseErrors([error]: readonly Yaml.YAMLError[]): void {
    if (!error) return;
    const problem = `this is not valid YAML. ${error.message.slice(0, 200)}. ${HINTS[error.code] ?? ''}`;
    const cause = error.code === 'RESOURCE_EXHAUSTION' ? TOO_DEEP : problem.trimEnd();
    throw new Refusal(`${this.place(error.pos[0])}: ${cause}`);
  }

  private findTargets(document: Yaml.Document): void {
    const anchors = new Map<string, Yaml.Node>();
    this.yaml.visit(document, {
      Node: (_, node, ancestors) => {
        // A level is a mapping and a pair.
        if (ancestors.length > 2 * MAX_DEPTH + 2) throw this.fault(node, TOO_DEEP);
        if (this.yaml.isAlias(node)) this.targets.set(node, anchors.get(node.source));
        else if (node.anchor) anchors.set(node.anchor, node);
      },
    });
  }

  /** `at` is the key or the item that a fault is laid to. */
  private add(path: readonly string[], given: unknown, at: Yaml.Node): void {
    const node = this.follow(given, at, path.length);
    if (this.yaml.isMap(node)) {
      for (const [name, { key, value }] of this.entriesOf(node, path.length)) {
        this.add([...path, name], value, key);
      }
    } else if (this.yaml.isSeq(node) && node.items.length > 0) {
      for (const [index, item] of node.items.entries()) {
        this.add([...path, String(index)], item, this.yaml.isNode(item) ? item : at);
      }
    } else this.set(nameOf(path), this.yaml.isScalar(node) ? (node.source ?? '') : '', at);
  }

  /** A mapping's own keys win over those that `<<` brings in. */
  private entriesOf(map: Yaml.YAMLMap, depth: number): Entries {
    const own: Entries = new Map();
    const inherited: Entries = new Map();
    for (const { key: written, value } of map.items) {
      const key = this.follow(written, map, depth);
      if (!this.yaml.isScalar(key) || !key.source) {
        throw this.fault(key ?? map, 'a key must be text. Put a value that starts with { in quotes.');
      }
      const name = key.source;
      if (name === '<<' && key.type === 'PLAIN') this.inherit(inherited, value, key, depth + 1);
      else if (/[=\p{Cc}]/u.test(name))
        throw this.fault(key, "a key cannot hold '=' or a control character.");
      else if (own.has(name))
        throw this.fault(key, `the key ${name} is repeated. Keep one, or join the two.`);
      else own.set(name, { key, value });
    }
    return new Map([...inherited, ...own]);
  }

  private inherit(into: Entries, value: unknown, at: Yaml.Node, depth: number): void {
    const named = this.follow(value, at, depth);
    for (const item of this.yaml.isSeq(named) ? named.items : [named]) {
      const source = this.follow(item, at, depth);
      if (!this.yaml.isMap(source)) throw this.fault(at, '<< takes a mapping, or a list of mappings.');
      for (const [name, entry] of this.entriesOf(source, depth)) if (!into.has(name)) into.set(name, entry);
    }
  }

  /** Every node passes through here, each time that an alias leads to it. */
  private follow(given: unknown, at: Yaml.Node, depth: number): Yaml.Node | undefined {
    if (depth > MAX_DEPTH) throw this.fault(at, TOO_DEEP);
    if (++this.nodes > MAX_NODES) {
      throw this.fault(
        at,
        `the file has more than ${MAX_NODES} keys and values, with its aliases written out.`,
      );
    }
    if (!this.yaml.isNode(given)) return undefined;
    const node = this.yaml.isAlias(given) ? this.targets.get(given) : given;
    if (!node)
      throw this.fault(
        given,
        'this alias has no anchor before it. Put a value that starts with * in quotes.',
      );
    if (this.yaml.isScalar(node) && node.type === 'PLAIN' && FALSE_SPACE.test(node.source ?? '')) {
      throw this.fault(node, NO_BREAK);
    }
    if (node.tag && !PLAIN_TAG.test(node.tag)) {
      throw this.fault(node, 'tags are not supported. Put a value that starts with ! in quotes.');
    }
    return node;
  }

  private set(name: string, value: string, at: Yaml.Node): void {
    const earlier = this.settings.get(name);
    if (earlier) throw this.fault(at, `${name} is already set at ${earlier.place}. Keep one.`);
    if (value.includes('\0'))
      throw this.fault(at, `${name} holds a NUL character, which no server can be given.`);
    this.characters += name.length + value.length;
    if (this.characters > MAX_TEXT) {
      throw this.fault(at, `the file's properties come to more than ${MAX_TEXT} characters.`);
    }
    this.settings.set(name, { name, value, place: this.place(at.range?.[0]) });
  }

  private fault(at: Yaml.Node, problem: string): Refusal {
    return new Refusal(`${this.place(at.range?.[0])}: ${problem}`);
  }

  private place(offset = 0): string {
    return `${this.file}:${this.lines.linePos(offset).line}`;
  }
}

/** Thorntail splits its own properties at dots, so a logger's or a queue's dotted name goes in brackets. */
function nameOf(path: readonly string[]): string {
  const isThorntails = path[0] === 'swarm' || path[0] === 'thorntail';
  return path
    .map((key, level) => (isThorntails && level > 2 && /^[^[].*\./.test(key) ? `[${key}]` : key))
    .join('.');
}
