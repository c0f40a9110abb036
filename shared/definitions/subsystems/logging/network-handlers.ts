import type { ResourceDefinition } from '../../../model/definition.ts';
import { port, text, truth, word } from '../../attributes.ts';
import { ENABLED, ENCODING, FILTER_SPEC, FLUSHING, LEVEL } from './attributes.ts';

const FACILITIES = [
  ...['kernel', 'user-level', 'mail-system', 'system-daemons', 'security', 'syslogd', 'line-printer'],
  ...['network-news', 'uucp', 'clock-daemon', 'security2', 'ftp-daemon', 'ntp', 'log-audit', 'log-alert'],
  'clock-daemon2',
  ...Array.from({ length: 8 }, (_, index) => `local-use-${index}`),
];

const SYSLOG_HANDLER: ResourceDefinition = {
  type: 'syslog-handler',
  description: 'Sends messages to a syslog server.',
  attributes: {
    enabled: ENABLED,
    level: LEVEL,
    'server-address': text('The syslog server.', { default: 'localhost', xml: 'server-address/@value' }),
    hostname: text('The host that messages name as their origin.', { xml: 'hostname/@value' }),
    port: port("The syslog server's port.", { default: 514, xml: 'port/@value' }),
    'app-name': text('The program that messages name as their origin.', { xml: 'app-name/@value' }),
    'syslog-format': text('The protocol.', {
      default: 'RFC5424',
      allowed: ['RFC5424', 'RFC3164'],
      xml: 'formatter/syslog-format/@syslog-type',
    }),
    'named-formatter': word('The formatter of a message.', { xml: 'formatter/named-formatter/@name' }),
    facility: text('The facility.', { default: 'user-level', allowed: FACILITIES, xml: 'facility/@value' }),
  },
  xml: {
    path: 'syslog-handler',
    order: [
      'level',
      'server-address',
      'hostname',
      'port',
      'app-name',
      'formatter',
      'syslog-format',
      'named-formatter',
      'facility',
    ],
  },
};

const SOCKET_HANDLER: ResourceDefinition = {
  type: 'socket-handler',
  description: 'Sends messages over a socket.',
  attributes: {
    enabled: ENABLED,
    level: LEVEL,
    autoflush: FLUSHING,
    encoding: ENCODING,
    'filter-spec': FILTER_SPEC,
    'block-on-reconnect': truth('Whether logging waits for a lost connection.', { default: false }),
    'outbound-socket-binding-ref': text('Where messages go.', { required: true }),
    'ssl-context': text('The Elytron context for TLS.'),
    'named-formatter': word('The formatter of a message.', { required: true, xml: 'named-formatter/@name' }),
    protocol: text('The protocol.', {
      default: 'TCP',
      allowed: ['TCP', 'UDP', 'SSL_TCP'],
      xml: 'protocol/@value',
    }),
  },
  xml: { path: 'socket-handler', order: ['level', 'encoding', 'filter-spec', 'named-formatter', 'protocol'] },
};

export const NETWORK_HANDLERS = [SYSLOG_HANDLER, SOCKET_HANDLER];
