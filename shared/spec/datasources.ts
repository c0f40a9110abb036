import type { Resolved } from './resolved.ts';
import type { DatasourceSpec } from './server-spec.ts';
import { lenient } from './settings.ts';

/** The enabled datasources of a profile, if it has any. */
export function datasourcesOf(subsystem: Resolved | undefined): Record<string, DatasourceSpec> | undefined {
  if (!subsystem) return undefined;
  const enabled = ['data-source', 'xa-data-source']
    .flatMap((type) => lenient(subsystem).children(type))
    .filter((source) => source.text('enabled')?.toLowerCase() !== 'false');
  if (enabled.length === 0) return undefined;
  return Object.fromEntries(enabled.map((source) => [source.name, datasourceOf(source)]));
}

function datasourceOf(source: Resolved): DatasourceSpec {
  const url = source.text('connection-url') || property(source, source.text('url-property') ?? 'url');
  const user = source.text('user-name') || property(source, 'user');
  const password =
    source.text('password') ||
    source.part(source.raw('credential-reference'))?.text('clear-text') ||
    property(source, 'password');
  return { ...(url && { url }), ...(user && { user }), ...(password && { password }) };
}

/** Drivers differ in how they spell these: `URL`, `Url`, `url`. */
function property(source: Resolved, name: string): string | undefined {
  return [...source.children('connection-properties'), ...source.children('xa-datasource-properties')]
    .find((each) => each.name.toLowerCase() === name.toLowerCase())
    ?.text('value');
}
