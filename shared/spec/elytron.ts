import { resource } from '../model/resource.ts';
import { Expression } from '../values/value.ts';
import { parseXml, type XmlElement } from '../xml/document.ts';
import { Resolved } from './resolved.ts';

/** An element of a host's `elytron` subsystem, which Reeve keeps as XML. */
export class ElytronElement {
  /** Its XML attributes, with expressions resolved as they are read. */
  readonly settings: Resolved;

  private constructor(
    private readonly element: XmlElement,
    parent: Resolved,
    address: Resolved['address'],
  ) {
    const values = [...element.attributes].map(([name, text]): [string, string | Expression] => [
      name,
      text.includes('${') ? new Expression(text) : text,
    ]);
    this.settings = new Resolved(resource(Object.fromEntries(values)), address, parent.resolver);
  }

  /** A host without the subsystem is read as if it had an empty one. */
  static of(host: Resolved): ElytronElement {
    const xml = host.child('subsystem', 'elytron')?.text('xml') ?? '<subsystem/>';
    const root = parseXml(xml, `${host.path}/subsystem=elytron`);
    return new ElytronElement(root, host, [...host.address, ['subsystem', 'elytron']]);
  }

  get kind(): string {
    return this.element.name;
  }

  /** The elements at a path such as `http/http-authentication-factory`. The step `*` is any. */
  at(path: string): ElytronElement[] {
    const found = path
      .split('/')
      .reduce(
        (parents, step) =>
          parents.flatMap(({ children }) => children).filter(({ name }) => step === '*' || name === step),
        [this.element],
      );
    const { address } = this.settings;
    return found.map((element) => {
      const name = element.attributes.get('name');
      const own = name === undefined ? address : [...address, [element.name, name] as const];
      return new ElytronElement(element, this.settings, own);
    });
  }

  /** The element at `path` whose name an attribute of `source` gives. */
  namedBy(source: Resolved, attribute: string, path: string): ElytronElement {
    const name = source.required(attribute);
    const found = this.at(path).find((element) => element.settings.raw('name') === name);
    if (found) return found;
    const section = path.replace(/\/.*/, '');
    throw source.fault(
      attribute,
      `The host's elytron subsystem has no ${name} in <${section}>. Add it there.`,
    );
  }
}
