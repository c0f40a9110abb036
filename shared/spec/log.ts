import { basename, dirname, resolve } from 'node:path';
import { FILE_HANDLERS, ROTATION } from '../definitions/subsystems/logging/handlers.ts';
import { parseSize } from '../values/quantities.ts';
import type { Resolved } from './resolved.ts';
import type { LogLimits, RuntimeSettings } from './runtime-settings.ts';
import type { LogSpec } from './server-spec.ts';
import { lenient } from './settings.ts';

/** The root logger's level, and the name and rotation of its first file. */
export function logOf(
  subsystem: Resolved | undefined,
  runtime: RuntimeSettings,
  logFolder: string,
  paths: Readonly<Record<string, string>>,
): LogSpec {
  const logging = subsystem && lenient(subsystem);
  const root = logging?.child('root-logger', 'ROOT');
  const level = root?.text('level');
  const [handler] = logging && root ? fileHandlers(logging, root.texts('handlers'), new Set()) : [];
  const file = handler && nameWithin(logFolder, handler, paths);
  return { ...(level && { level }), ...(file && { file }), ...runtime.logLimits(limitsOf(handler)) };
}

/** The enabled file handlers among `names`, and behind the async ones among them. */
function fileHandlers(logging: Resolved, names: readonly string[], seen: Set<string>): Resolved[] {
  return names.flatMap((name) => {
    if (seen.has(name)) return [];
    seen.add(name);
    const [handler] = [...FILE_HANDLERS, { type: 'async-handler' }].flatMap(
      ({ type }) => logging.child(type, name) ?? [],
    );
    if (!handler || handler.text('enabled')?.toLowerCase() === 'false') return [];
    return handler.has('file') ? [handler] : fileHandlers(logging, handler.texts('subhandlers'), seen);
  });
}

function nameWithin(
  folder: string,
  handler: Resolved,
  paths: Readonly<Record<string, string>>,
): string | undefined {
  const file = handler.part(handler.raw('file'));
  const base = Object.entries(paths).find(([name]) => name === file?.text('relative-to'))?.[1];
  const path = resolve(base ?? '/', file?.text('path') ?? '');
  return dirname(path) === resolve(folder) && !/\$\{|\p{Cc}/u.test(path) ? basename(path) : undefined;
}

/** A handler that does not rotate by size asks for nothing, and neither does a value that makes no sense. */
function limitsOf(handler: Resolved | undefined): Partial<LogLimits> {
  if (!handler?.address.at(-1)?.[0].endsWith('size-rotating-file-handler')) return {};
  const backups = Number(handler.text('max-backup-index') ?? ROTATION.backups);
  return {
    maxBytes: parseSize(handler.text('rotate-size') ?? ROTATION.size) || undefined,
    backups: Number.isSafeInteger(backups) && backups > 0 ? backups : undefined,
  };
}
