import { DOMAIN } from '../../shared/definitions/domain.ts';
import { Refusal } from '../../shared/errors.ts';
import { changesBetween } from '../../shared/model/changes.ts';
import type { Resource } from '../../shared/model/resource.ts';
import { type Configuration, readConfiguration } from '../../shared/xml/configuration.ts';
import { NEWEST_SCHEMA } from '../../shared/xml/schema.ts';

export const COPY_NAME = 'domain.cached-remote.xml';

const EMPTY = `<?xml version="1.0" encoding="UTF-8"?>
<domain xmlns="urn:jboss:domain:${NEWEST_SCHEMA}.0">
</domain>
`;

/**
 * A domain file that reads back as `tree`. It is the nearest of `texts` with the difference spliced in, as
 * the master splices it, so a text gives only comments and layout and does no harm when it is out of date.
 */
export function fileFor(tree: Resource, texts: readonly Uint8Array[]): Configuration {
  const nearestFirst = texts
    .flatMap((text) => unlessRefused(() => read(text)) ?? [])
    .map((file) => ({ file, distance: changesBetween(file.tree, tree).length }))
    .sort((a, b) => a.distance - b.distance);
  for (const { file } of nearestFirst) {
    const next = unlessRefused(() => file.withTree(tree));
    if (next) return next;
  }
  return read(Buffer.from(EMPTY)).withTree(tree);
}

function read(text: Uint8Array): Configuration {
  return readConfiguration(text, COPY_NAME, DOMAIN);
}

function unlessRefused(make: () => Configuration): Configuration | undefined {
  try {
    return make();
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
}
