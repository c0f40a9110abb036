import { formatDate } from './dates.ts';
import { type AuditRecord, textOf, unicodeEscape } from './entry.ts';
import type { SyslogSettings } from './settings.ts';

/** WildFly's names, in the order of their numbers. */
export const FACILITIES: readonly string[] = [
  ...['KERNEL', 'USER_LEVEL', 'MAIL_SYSTEM', 'SYSTEM_DAEMONS', 'SECURITY', 'SYSLOGD', 'LINE_PRINTER'],
  ...['NETWORK_NEWS', 'UUCP', 'CLOCK_DAEMON', 'SECURITY2', 'FTP_DAEMON', 'NTP', 'LOG_AUDIT', 'LOG_ALERT'],
  'CLOCK_DAEMON2',
  ...Array.from({ length: 8 }, (_, index) => `LOCAL_USE_${index}`),
];

const [WARNING, NOTICE] = [4, 5];

/** A record as it goes on the wire: one message, or several where it is long and may not be cut. */
export function syslogMessages(record: AuditRecord, settings: SyslogSettings, machine: string): string[] {
  const header = headerOf(record, settings, machine);
  // In ASCII it needs no byte order mark, and may be cut anywhere.
  const text = textOf(record, settings.format).replace(/[^ -~]/g, unicodeEscape);
  const room = settings.maxLength - header.length;
  const length = settings.truncates ? 1 : Math.ceil(text.length / room);
  return Array.from({ length }, (_, index) => {
    const message = header + text.slice(index * room, (index + 1) * room);
    if (settings.type === 'udp') return message;
    return settings.countsOctets ? `${message.length} ${message}` : `${message}\n`;
  });
}

function headerOf({ time, outcome }: AuditRecord, settings: SyslogSettings, machine: string): string {
  const priority = `<${settings.facility * 8 + (['refused', 'failed'].includes(outcome) ? WARNING : NOTICE)}>`;
  const word = (text: string, longest: number): string =>
    text.replace(/[^\w.-]/g, '_').slice(0, longest) || '-';
  const host = word(machine, 255);
  if (settings.standard === 'RFC5424') {
    return `${priority}1 ${time.toISOString()} ${host} ${word(settings.appName, 48)} ${process.pid} audit - `;
  }
  const date = `${formatDate(time, 'MMM')} ${String(time.getDate()).padStart(2)} ${formatDate(time, 'HH:mm:ss')}`;
  return `${priority}${date} ${host} ${word(settings.appName, 32)}[${process.pid}]: `;
}
