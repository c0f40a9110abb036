import type { Value } from '../values/value.ts';
import type { Layout } from './edit.ts';
import type { XmlElement } from './element.ts';

/**
 * Where a resource stands. A resource without a mapping is not in the file, and neither is anything
 * below it. A path is a list of element names such as `servers/server`.
 */
export interface XmlResourceMapping {
  /**
   * From the parent's element. Further paths are older forms, which are read and edited but never
   * created. The empty path shares the parent's element, and such a resource always exists.
   */
  readonly path: string | readonly string[];
  /** The resource is the root of a file of its own, and `path` names that element. */
  readonly file?: boolean;
  /** The XML attribute that holds the resource's name, where that is not `name`. */
  readonly key?: string;
  /** The name of a resource whose element gives none. */
  readonly defaultName?: string;
  /** Says what is wrong with a name, if anything. */
  readonly checkName?: (name: string) => string | undefined;
  /** A child element that tells this type from another one at the same path. */
  readonly having?: string;
  /** The namespace of a subsystem that Reeve declares. */
  readonly namespace?: string;
  /**
   * Set on a WildFly subsystem that Reeve declares in part, and on each resource below it. Any version is
   * read, and what no mapping covers is kept.
   */
  readonly schema?: SubsystemSchema;
  /** Stands for every other subsystem. Each is named by its namespace, and held as text in `xml`. */
  readonly foreign?: boolean;
  /** The schema's order of the elements inside, at any depth. */
  readonly order?: readonly string[];
  /** Elements inside that the schema demands even when they are empty. */
  readonly required?: readonly string[];
}

/** The versions of a subsystem's namespace. */
export interface SubsystemSchema {
  /** The namespace without its version. */
  readonly urn: string;
  /** What a new subsystem gets, from each version of the domain's schema on, in rising order. */
  readonly versions: readonly (readonly [domain: number, subsystem: string])[];
  /** The first version with a type of resource, where that is not the oldest. */
  readonly typesSince?: Readonly<Record<string, number>>;
  /** The same for attributes, by `name` or by `type.name`. */
  readonly attributesSince?: Readonly<Record<string, number>>;
}

/**
 * Where an attribute stands in its resource's element: a place such as `heap/@size`, several places
 * with the current form first, a codec, or `false` where the file has no room for it.
 * Without a mapping it is the XML attribute of the same name.
 */
export type XmlAttributeMapping = string | readonly string[] | XmlCodec | false;

/** Reads and writes a value whose shape in the file is not one XML attribute. */
export interface XmlCodec {
  /** Every element and attribute that it understands, as paths and places. */
  readonly covers: readonly string[];
  /** Null where the file says nothing. Text is converted to the declared types afterwards. */
  read(element: XmlElement): Value;
  /** Changes as little as it can. */
  write(element: XmlElement, value: Value, layout: Layout): XmlElement;
  /** A new element is written to even without a value, since the schema demands one. */
  readonly always?: boolean;
  /** The value that the file holds for `value`, where it cannot tell two with one meaning apart. */
  saved?(value: Value, resourceName: string): Value;
}
