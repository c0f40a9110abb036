import { AUDIT_HANDLERS } from '../definitions/audit-handlers.ts';
import { auditFault } from '../definitions/audit-log.ts';
import type { Paths } from '../spec/paths.ts';
import { type Resolved, SettingError } from '../spec/resolved.ts';
import { parseSize } from '../values/quantities.ts';
import { dateFormatFault } from './dates.ts';
import { FACILITIES } from './syslog-message.ts';

export interface AuditSettings {
  readonly isEnabled: boolean;
  readonly hasReads: boolean;
  readonly hasBoot: boolean;
  /** Empty where the default file is to serve. */
  readonly handlers: readonly (FileSettings | SyslogSettings)[];
}

export interface Format {
  readonly date?: { readonly pattern: string; readonly separator: string };
  readonly isCompact: boolean;
  readonly escapes?: 'new-line' | 'control';
}

export type Rotation =
  | { readonly by: 'start' | 'nothing' }
  | { readonly by: 'size'; readonly size: number; readonly kept: number }
  | { readonly by: 'date'; readonly suffix: string };

export interface FileSettings {
  readonly type: 'file';
  readonly path: string;
  readonly rotation: Rotation;
  readonly format: Format;
}

export interface StoreSettings {
  readonly file: string;
  readonly password?: string;
  readonly keyPassword?: string;
}

export interface SyslogSettings {
  readonly type: 'udp' | 'tcp' | 'tls';
  readonly host: string;
  readonly port: number;
  readonly countsOctets: boolean;
  readonly standard: 'RFC5424' | 'RFC3164';
  readonly facility: number;
  readonly appName: string;
  readonly maxLength: number;
  readonly truncates: boolean;
  readonly trust?: StoreSettings;
  readonly identity?: StoreSettings;
  readonly format: Format;
}

const LONGEST_DATAGRAM = 65_000;

/** `root` is a host or a standalone server. Throws a `SettingError` for what cannot be honoured. */
export function auditSettings(root: Resolved, paths: Paths): AuditSettings {
  const audit = root.child('core-service', 'management')?.child('access', 'audit');
  const logger = audit?.child('logger', 'audit-log');
  const isEnabled = logger?.flag('enabled') ?? true;
  const flags = {
    isEnabled,
    hasReads: logger?.flag('log-read-only') ?? false,
    hasBoot: logger?.flag('log-boot') ?? true,
  };
  if (!audit || !logger || !isEnabled) return { ...flags, handlers: [] };
  const fault = auditFault(audit.resource);
  if (fault) throw new SettingError(`${audit.path}: ${fault}.`);
  const handlers = logger.children('handler').flatMap(({ name }) =>
    AUDIT_HANDLERS.flatMap(({ type }): AuditSettings['handlers'] => {
      const handler = audit.child(type, name);
      if (!handler || type === 'in-memory-handler') return [];
      const format = formatOf(audit.child('json-formatter', handler.required('formatter')));
      if (type === 'syslog-handler')
        return handler.children('protocol').map((way) => syslogOf(handler, way, format, paths));
      return [{ type: 'file', path: paths.locate(handler), rotation: rotationOf(type, handler), format }];
    }),
  );
  return { ...flags, handlers };
}

function formatOf(formatter: Resolved | undefined): Format {
  if (!formatter) return { isCompact: true };
  const date = {
    pattern: patternOf(formatter, 'date-format') ?? 'yyyy-MM-dd HH:mm:ss',
    separator: formatter.text('date-separator') ?? ' - ',
  };
  return {
    ...(formatter.flag('include-date') !== false && { date }),
    isCompact: formatter.flag('compact') ?? false,
    ...(formatter.flag('escape-new-line') && { escapes: 'new-line' }),
    ...(formatter.flag('escape-control-characters') && { escapes: 'control' }),
  };
}

function patternOf(source: Resolved, attribute: string): string | undefined {
  const fault = dateFormatFault(source.text(attribute) ?? null);
  if (fault) throw source.fault(attribute, `${fault}.`);
  return source.text(attribute);
}

function rotationOf(type: string, handler: Resolved): Rotation {
  if (type === 'file-handler')
    return { by: handler.flag('rotate-at-startup') === false ? 'nothing' : 'start' };
  if (type === 'periodic-rotating-file-handler')
    return { by: 'date', suffix: patternOf(handler, 'suffix') ?? '' };
  const size = handler.parsed('rotate-size', 'a size such as 10m', (text) => parseSize(text) || undefined);
  return {
    by: 'size',
    size: size ?? 10 * 2 ** 20,
    kept: handler.integer('max-backup-index', 1, 10_000) ?? 10,
  };
}

function syslogOf(handler: Resolved, way: Resolved, format: Format, paths: Paths): SyslogSettings {
  const type = way.name as SyslogSettings['type'];
  const standard = oneOf(handler, 'syslog-format', ['RFC5424', 'RFC3164'] as const) ?? 'RFC5424';
  const framing = oneOf(way, 'message-transfer', ['OCTET_COUNTING', 'NON_TRANSPARENT_FRAMING']);
  const maxLength = handler.integer('max-length', 480, 2 ** 31) ?? (standard === 'RFC5424' ? 2048 : 1024);
  return {
    type,
    host: way.required('host'),
    port: way.integer('port', 1, 65_535) ?? 514,
    countsOctets: framing === 'OCTET_COUNTING',
    standard,
    facility: FACILITIES.indexOf(oneOf(handler, 'facility', FACILITIES) ?? 'USER_LEVEL'),
    appName: handler.text('app-name') ?? 'Reeve',
    maxLength: type === 'udp' ? Math.min(maxLength, LONGEST_DATAGRAM) : maxLength,
    truncates: handler.flag('truncate') ?? true,
    trust: storeOf(way.child('authentication', 'truststore'), paths),
    identity: storeOf(way.child('authentication', 'client-certificate-store'), paths),
    format: { ...format, isCompact: true, escapes: 'control' },
  };
}

function oneOf<T extends string>(source: Resolved, attribute: string, allowed: readonly T[]): T | undefined {
  const expected = `one of ${allowed.join(', ')}`;
  return source.parsed(attribute, expected, (text) => allowed.find((each) => each === text.toUpperCase()));
}

function storeOf(store: Resolved | undefined, paths: Paths): StoreSettings | undefined {
  const place = store?.part({
    path: store.raw('keystore-path'),
    'relative-to': store.raw('keystore-relative-to'),
  });
  if (!store || !place) return undefined;
  return {
    file: paths.locate(place),
    password: passwordOf(store, 'keystore-password'),
    keyPassword: passwordOf(store, 'key-password'),
  };
}

function passwordOf(store: Resolved, attribute: string): string | undefined {
  const name = `${attribute}-credential-reference`;
  const reference = store.part(store.raw(name));
  if (!reference) return store.text(attribute);
  if (reference.has('clear-text') && !reference.has('store')) return reference.text('clear-text');
  throw store.fault(name, `Reeve has no credential stores. Give ${attribute}, as an encrypted expression.`);
}
