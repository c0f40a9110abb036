import type { ResourceDefinition } from '../model/definition.ts';
import type { Resource } from '../model/resource.ts';
import { bind } from './binding.ts';
import { parseXml } from './document.ts';
import type { Layout } from './edit.ts';
import { sourceOf } from './element.ts';
import { elementFor } from './writer.ts';

export const PLAIN_LAYOUT: Layout = {
  newline: '\n',
  step: '    ',
  quote: '"',
  unicode: true,
  version: Infinity,
  order: [],
  required: [],
};

/** A declared subsystem as XML, written afresh. */
export function renderSubsystem(definition: ResourceDefinition, subsystem: Resource): string {
  const binding = bind(unrestricted(definition));
  // The subsystem takes its indentation from its sibling, and so has none.
  const profile = parseXml('<profile>\n<subsystem/></profile>', 'a profile');
  return sourceOf(elementFor(profile, binding, definition.name ?? '', subsystem, PLAIN_LAYOUT));
}

/** A read shows what a file has, even where that is newer than the file's version. */
function unrestricted({ xml, children, ...rest }: ResourceDefinition): ResourceDefinition {
  const schema = xml?.schema && { urn: xml.schema.urn, versions: xml.schema.versions };
  return { ...rest, children: children?.map(unrestricted), xml: xml && { ...xml, schema } };
}
