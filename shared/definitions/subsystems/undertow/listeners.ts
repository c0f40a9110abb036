import type { ResourceDefinition } from '../../../model/definition.ts';
import { separated } from '../../../xml/text-codecs.ts';
import { integer, text, truth, word } from '../../attributes.ts';
import { type Attributes, long } from '../attributes.ts';

const OFF = { default: false };
const ON = { default: true };

const LISTENER: Attributes = {
  'socket-binding': word('Its address and port.', { required: true }),
  enabled: truth('Whether it listens.', ON),
  worker: word('The threads for its requests.', { default: 'default' }),
  'buffer-pool': word('Its buffers.', { default: 'default' }),
  secure: truth('Whether its requests count as secure.', OFF),
  'allow-encoded-slash': truth('Whether %2F in a path is decoded.', OFF),
  'allow-equals-in-cookie-value': truth('Whether a cookie may hold = without quotes.', OFF),
  'allow-unescaped-characters-in-url': truth('Whether a URL may hold any character.', OFF),
  'always-set-keep-alive': truth('Whether each answer has a Connection header.', ON),
  'buffer-pipelined-data': truth('Whether answers to pipelined requests are sent together.', OFF),
  'decode-url': truth('Whether URLs are decoded.', ON),
  'url-charset': text('The encoding of URLs.', { default: 'UTF-8' }),
  'disallowed-methods': {
    type: 'LIST',
    description: 'The HTTP methods that are refused.',
    expressions: true,
    default: ['TRACE'],
    items: text('A method.'),
    xml: separated('@disallowed-methods', ' '),
  },
  'max-buffered-request-size': integer('The most bytes of a request that are held.', {
    default: 16384,
    min: 1,
  }),
  'max-connections': integer('The most connections at a time.', { min: 1 }),
  'max-cookies': integer('The most cookies in a request.', { default: 200, min: 1 }),
  'max-header-size': integer("The most bytes of a request's headers.", { default: 1048576, min: 1 }),
  'max-headers': integer('The most headers in a request.', { default: 200, min: 1 }),
  'max-parameters': integer('The most parameters in a request.', { default: 1000, min: 1 }),
  'max-post-size': long('The most bytes of a body, or 0 for any.', { default: 10485760n, min: 0 }),
  'no-request-timeout': integer('Milliseconds that a connection may be idle.', { default: 60000 }),
  'request-parse-timeout': integer("Milliseconds for a request's headers to arrive."),
  'read-timeout': integer('Milliseconds that a read may wait.', { default: 90000 }),
  'write-timeout': integer('Milliseconds that a write may wait.', { default: 90000 }),
  'receive-buffer': integer("The bytes in a socket's buffer for reading.", { min: 1 }),
  'send-buffer': integer("The bytes in a socket's buffer for writing.", { min: 1 }),
  'tcp-backlog': integer('How many connections may wait.', { default: 10000, min: 1 }),
  'tcp-keep-alive': truth('Whether idle connections are probed.'),
  'record-request-start-time': truth('Whether requests are timed.', OFF),
  'resolve-peer-address': truth("Whether a client's name is looked up.", OFF),
  'rfc6265-cookie-validation': truth('Whether cookies must follow RFC 6265.', OFF),
};

const REDIRECT = word('The socket binding for a request that must be secure.');

const HTTP: Attributes = {
  'certificate-forwarding': truth("Whether a proxy's headers give the client's certificate.", OFF),
  'proxy-address-forwarding': truth('Whether X-Forwarded headers are believed.', OFF),
  'proxy-protocol': truth('Whether connections begin with the PROXY protocol.', OFF),
  'require-host-http11': truth('Whether HTTP/1.1 needs a Host header.', OFF),
  'enable-http2': truth('Whether HTTP/2 is spoken.', OFF),
  'http2-enable-push': truth('Whether the server may push.', ON),
  'http2-header-table-size': integer('The bytes for compressing headers.', { default: 4096, min: 1 }),
  'http2-initial-window-size': integer('The bytes that a client may send at first.', {
    default: 65535,
    min: 1,
  }),
  'http2-max-concurrent-streams': integer('The most streams on a connection.', { min: 1 }),
  'http2-max-frame-size': integer('The most bytes in a frame.', { default: 16384, min: 1 }),
  'http2-max-header-list-size': integer("The most bytes of a stream's headers.", { min: 1 }),
};

const NO_CONTEXT = { alternatives: ['ssl-context'] };

/** What an Elytron context has replaced. */
const OLDER_TLS: Attributes = {
  'security-realm': word('The realm with its certificate.', { ...NO_CONTEXT, required: true }),
  'verify-client': text('Whether clients show a certificate.', {
    ...NO_CONTEXT,
    default: 'NOT_REQUESTED',
    allowed: ['NOT_REQUESTED', 'REQUESTED', 'REQUIRED'],
  }),
  'enabled-cipher-suites': text('The cipher suites.', NO_CONTEXT),
  'enabled-protocols': text('The versions of TLS.', NO_CONTEXT),
  'ssl-session-cache-size': integer('The most TLS sessions that are kept.', NO_CONTEXT),
  'ssl-session-timeout': integer('Seconds that a TLS session is kept.', NO_CONTEXT),
};

/** Undertow's listeners, in the schema's order. */
export const LISTENERS: readonly ResourceDefinition[] = [
  listener('ajp-listener', 'A port for AJP.', {
    'redirect-socket': REDIRECT,
    scheme: text('The scheme of its URLs.'),
    'max-ajp-packet-size': integer('The most bytes in a packet.', { default: 8192, min: 1 }),
    'allowed-request-attributes-pattern': text('The further attributes that a request may have.'),
  }),
  listener('http-listener', 'A port for HTTP.', { 'redirect-socket': REDIRECT, ...HTTP }),
  listener('https-listener', 'A port for HTTPS.', {
    'ssl-context': word('The Elytron context for TLS.', {
      required: true,
      alternatives: Object.keys(OLDER_TLS),
    }),
    ...OLDER_TLS,
    ...HTTP,
    'enable-spdy': truth('Whether SPDY is spoken.', OFF),
  }),
];

function listener(type: string, description: string, own: Attributes): ResourceDefinition {
  return {
    type,
    description,
    attributes: { ...LISTENER, ...own },
    xml: { path: type },
  };
}
