import { dateFormatFault } from '../audit/dates.ts';
import { FACILITIES } from '../audit/syslog-message.ts';
import type { AttributeDefinition, ResourceDefinition } from '../model/definition.ts';
import { parseSize } from '../values/quantities.ts';
import { objectAt } from '../xml/codecs.ts';
import { integer, port, text, truth, word } from './attributes.ts';

const HANDLERS = 'management/audit-log/handlers';
const KEEPS_TRYING = 'An audit handler never gives up, and tries again every second.';

const BASE = {
  formatter: word('The json-formatter that shapes its records.', { required: true }),
  'max-failure-count': integer('After how many failures WildFly gives it up.', {
    min: 0,
    default: 10,
    noEffect: KEEPS_TRYING,
  }),
};

const FILE = {
  path: text('The file.', { required: true }),
  'relative-to': word('The named path that it lies below.'),
};

const ADDRESS = {
  host: text("The collector's name or address. A handler that is in use must give it."),
  port: port("The collector's port.", { min: 1, default: 514 }),
};

const STREAM = {
  ...ADDRESS,
  'message-transfer': text('How messages are kept apart.', {
    default: 'NON_TRANSPARENT_FRAMING',
    allowed: ['OCTET_COUNTING', 'NON_TRANSPARENT_FRAMING'],
  }),
  'reconnect-timeout': integer('After how many seconds WildFly connects again.', {
    default: -1,
    noEffect: KEEPS_TRYING,
  }),
};

const CREDENTIAL = {
  store: word('The credential store.'),
  alias: text('The entry in that store.'),
  type: text('The kind of entry.'),
  'clear-text': text('The password itself.', { min: 0, sensitive: true }),
};

const STORE = {
  'keystore-path': text('The PEM, PKCS#12 or JKS file.', { required: true, xml: '@path' }),
  'keystore-relative-to': word('The named path that it lies below.', { xml: '@relative-to' }),
  ...password('keystore-password', "The file's password."),
};

const TLS: ResourceDefinition = {
  ...protocol('tls', 'Sends over TLS, to a collector whose certificate is trusted and has its name.', STREAM),
  children: [
    store('truststore', "Vouches for the collector, in place of Node's own authorities.", STORE),
    store('client-certificate-store', 'What the controller shows to the collector.', {
      ...STORE,
      ...password('key-password', "The key's password, where it has one of its own."),
    }),
  ],
};

export const AUDIT_HANDLERS: readonly ResourceDefinition[] = [
  handler('file-handler', 'Appends to a file.', {
    ...FILE,
    'rotate-at-startup': truth('Whether an earlier file is first set aside.', { default: true }),
  }),
  handler('size-rotating-file-handler', 'Appends to a file, which is set aside at a size.', {
    ...FILE,
    'rotate-size': text('That size.', {
      default: '10m',
      check: (value) =>
        typeof value === 'string' && parseSize(value) ? undefined : 'it must be a size such as 10m',
    }),
    'max-backup-index': integer('How many earlier files are kept.', { min: 1, max: 10_000, default: 10 }),
  }),
  handler('periodic-rotating-file-handler', 'Appends to a file, which is set aside by the calendar.', {
    ...FILE,
    suffix: text('The date that ends the name of an earlier file, such as .yyyy-MM-dd.', {
      required: true,
      check: dateFormatFault,
    }),
  }),
  {
    ...handler('syslog-handler', 'Sends to a syslog collector.', {
      'syslog-format': text('The standard to follow.', {
        default: 'RFC5424',
        allowed: ['RFC5424', 'RFC3164'],
      }),
      'max-length': integer('The most bytes in a message: by default 2048, or 1024 for RFC3164.', {
        min: 480,
      }),
      truncate: truth('Whether a longer record is cut short, and not sent in parts.', { default: true }),
      facility: text('The syslog facility.', { default: 'USER_LEVEL', allowed: FACILITIES }),
      'app-name': text('The name that the collector files it under.', { default: 'Reeve' }),
    }),
    children: [protocol('udp', 'Sends datagrams.', ADDRESS), protocol('tcp', 'Sends over TCP.', STREAM), TLS],
  },
  {
    type: 'in-memory-handler',
    description: "WildFly's list of recent records. It has no effect: Reeve keeps none in memory.",
    attributes: {
      'max-history': integer('How many it holds.', { noEffect: 'Reeve keeps no audit records in memory.' }),
    },
    xml: { path: `${HANDLERS}/in-memory-handler` },
  },
];

type Attributes = Readonly<Record<string, AttributeDefinition>>;

function handler(type: string, description: string, attributes: Attributes): ResourceDefinition {
  return { type, description, attributes: { ...BASE, ...attributes }, xml: { path: `${HANDLERS}/${type}` } };
}

function protocol(name: string, description: string, attributes: Attributes): ResourceDefinition {
  const order = ['truststore', 'client-certificate-store'];
  return { type: 'protocol', name, description, attributes, xml: { path: name, order } };
}

function store(name: string, description: string, attributes: Attributes): ResourceDefinition {
  return { type: 'authentication', name, description, attributes, xml: { path: name } };
}

function password(name: string, description: string): Attributes {
  const reference = `${name}-credential-reference`;
  return {
    [name]: text(description, { min: 0, sensitive: true }),
    [reference]: {
      type: 'OBJECT',
      description: 'The password in another form, of which Reeve can use only clear-text.',
      sensitive: true,
      fields: CREDENTIAL,
      xml: objectAt(reference, Object.keys(CREDENTIAL)),
    },
  };
}
