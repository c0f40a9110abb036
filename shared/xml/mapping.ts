/** Where a resource stands in its parent's element. */
export interface XmlResourceMapping {
  readonly path: string;
}

/** Where an attribute stands in its resource's element. */
export type XmlAttributeMapping = string;
