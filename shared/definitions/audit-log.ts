import { dateFormatFault } from '../audit/dates.ts';
import type { ResourceDefinition } from '../model/definition.ts';
import { childrenOf, type Resource, resourceAt } from '../model/resource.ts';
import { field } from '../values/value.ts';
import { text, truth } from './attributes.ts';
import { AUDIT_HANDLERS } from './audit-handlers.ts';

const ELEMENT = 'management/audit-log';
const NO_SERVER_LOG = "Servers keep no audit log: what is done to them is in their controller's.";

/** Scripts take it for granted, since WildFly's own files declare it. */
export const STOCK_FORMATTER = 'json-formatter';

const FORMATTER: ResourceDefinition = {
  type: 'json-formatter',
  description: 'How a record is written.',
  attributes: {
    'include-date': truth('Whether the local time stands in front of the JSON.', { default: true }),
    'date-format': text('Its form.', { default: 'yyyy-MM-dd HH:mm:ss', check: dateFormatFault }),
    'date-separator': text('What stands between the two.', { min: 0, default: ' - ' }),
    compact: truth('Whether a record takes one line. For syslog it always does.', { default: false }),
    'escape-new-line': truth('Whether a line break is written as #012.', { default: false }),
    'escape-control-characters': truth('Whether every control character is written so.', { default: false }),
  },
  xml: { path: `${ELEMENT}/formatters/json-formatter` },
};

const LOGGER: ResourceDefinition = {
  type: 'logger',
  name: 'audit-log',
  description: 'What this controller records. With no handler it writes to audit.jsonl in its data folder.',
  fixed: true,
  attributes: {
    enabled: truth('Whether it records anything.', { default: true, xml: `${ELEMENT}/logger/@enabled` }),
    'log-read-only': truth('Whether reads and successful logins are recorded too.', {
      default: false,
      xml: `${ELEMENT}/logger/@log-read-only`,
    }),
    'log-boot': truth('Whether each start of the controller is recorded.', {
      default: true,
      xml: `${ELEMENT}/logger/@log-boot`,
    }),
  },
  children: [reference(`${ELEMENT}/logger/handlers/handler`, 'A handler that gets every record.')],
  xml: { path: '' },
};

const SERVER_LOGGER: ResourceDefinition = {
  type: 'server-logger',
  name: 'audit-log',
  description: `It has no effect. ${NO_SERVER_LOG}`,
  attributes: {
    enabled: truth("Whether WildFly's servers record anything.", { default: false, noEffect: NO_SERVER_LOG }),
    'log-read-only': truth('Whether they record reads.', { default: false, noEffect: NO_SERVER_LOG }),
    'log-boot': truth('Whether they record their start.', { default: true, noEffect: NO_SERVER_LOG }),
  },
  children: [reference('handlers/handler', `It has no effect. ${NO_SERVER_LOG}`)],
  xml: { path: `${ELEMENT}/server-logger` },
};

/** It and its logger are there whatever the file says, because the log is on by default. */
export const AUDIT_LOG: ResourceDefinition = {
  type: 'access',
  name: 'audit',
  description: "This controller's record of writes and refusals. A change takes effect at once.",
  fixed: true,
  attributes: {},
  children: [FORMATTER, ...AUDIT_HANDLERS, LOGGER, SERVER_LOGGER],
  check: auditFault,
  xml: { path: '', order: ['formatters', 'handlers', 'logger', 'server-logger'] },
};

function reference(path: string, description: string): ResourceDefinition {
  return { type: 'handler', description, attributes: {}, xml: { path } };
}

/** Only a handler that the logger names has to be whole, so one can be built up step by step. */
export function auditFault(audit: Resource): string | undefined {
  for (const name of childrenOf(resourceAt(audit, [['logger', 'audit-log']]), 'handler').keys()) {
    const [handler, ...others] = AUDIT_HANDLERS.flatMap(
      ({ type }) => childrenOf(audit, type).get(name) ?? [],
    );
    if (!handler) return `the logger names the handler ${name}, and there is none of that name`;
    if (others.length > 0) return `several handlers are called ${name}`;
    const formatter = field(handler.attributes, 'formatter');
    const isKnown = formatter === STOCK_FORMATTER || typeof formatter !== 'string';
    if (!isKnown && !childrenOf(audit, 'json-formatter').has(formatter)) {
      return `the handler ${name} names the formatter ${formatter}, and there is none of that name`;
    }
    if (!childrenOf(audit, 'syslog-handler').has(name)) continue;
    const [protocol, ...more] = childrenOf(handler, 'protocol').values();
    if (!protocol || more.length > 0) return `the handler ${name} needs one protocol: udp, tcp or tls`;
    if (field(protocol.attributes, 'host') === null) return `the handler ${name} needs its collector's host`;
  }
  return undefined;
}
