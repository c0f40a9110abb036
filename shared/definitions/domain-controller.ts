import { withAttributes } from '../engine/attributes.ts';
import type { AttributeDefinition, OperationDefinition, ResourceDefinition } from '../model/definition.ts';
import { field, type Value } from '../values/value.ts';
import { itemsOf, orNull, pairs } from '../xml/codecs.ts';
import { attributesOf, type Draft, fieldsOf, withDrafts } from '../xml/drafts.ts';
import { editAt, type Layout, withName } from '../xml/edit.ts';
import { childrenNamed, onlyChild, type XmlElement } from '../xml/element.ts';
import type { XmlCodec } from '../xml/mapping.ts';
import { port, text, truth, word } from './attributes.ts';
import { optionAddresses, optionResources } from './discovery.ts';

const ROLES = ['local', 'remote'];

const PROTOCOL = text(
  'Picks the usual port. The link is TLS whenever it leaves loopback, and with a TLS form on loopback too.',
  {
    default: 'remote',
    allowed: ['remote', 'remote+tls', 'remote+http', 'http-remoting', 'https-remoting', 'remote+https'],
  },
);

const REMOTE = {
  protocol: PROTOCOL,
  host: text("The master's address."),
  port: port("The master's management port.", { min: 1 }),
  username: text("The account to log in with. Without one it is the host's name."),
  'security-realm': word('The security realm whose secret is the password.'),
  'authentication-context': word('The Elytron authentication context with the account and its password.'),
  'ignore-unused-configuration': truth('Has no effect: a slave gets, and copies, the whole domain.'),
  'admin-only-policy': text('Has no effect: a slave in admin-only mode starts with or without the domain.', {
    default: 'allow-no-config',
    allowed: ['allow-no-config', 'fetch-from-master', 'fetch-from-domain-controller', 'require-local-config'],
  }),
};

/** What `write-remote-domain-controller` leaves out reads as undefined. WildFly 39 has no `security-realm`. */
const UNSET_REMOTE = Object.fromEntries(
  Object.keys(REMOTE)
    .filter((name) => name !== 'security-realm')
    .map((name) => [name, null]),
);

const OPTION_NAME = word('A name for this option.', { required: true });

const STATIC_SETTINGS = {
  protocol: PROTOCOL,
  host: { ...REMOTE.host, required: true },
  port: { ...REMOTE.port, required: true },
};

const CUSTOM_CLASS = {
  code: word('The Java class.', { required: true }),
  module: word('The module with that class.'),
};

const CUSTOM_SETTINGS: Readonly<Record<string, AttributeDefinition>> = {
  ...CUSTOM_CLASS,
  properties: { type: 'OBJECT', description: 'Its settings.', items: text('The value.', { min: 0 }) },
};

const STATIC_DISCOVERY = { name: OPTION_NAME, ...STATIC_SETTINGS };
const CUSTOM_DISCOVERY = { name: OPTION_NAME, ...CUSTOM_CLASS };
const NEEDS_JAVA = 'Has no effect: it names a Java class that finds the master for WildFly.';

const CUSTOM_PROPERTIES = pairs('property');

const ROLE_XML: XmlCodec = {
  covers: [
    'domain-controller/local',
    ...Object.keys(REMOTE).map((name) => `domain-controller/remote/@${name}`),
  ],
  read(host) {
    const role = roleIn(host);
    return role
      ? { [role.name]: role.name === 'remote' ? attributesOf(role, Object.keys(REMOTE)) : {} }
      : null;
  },
  write(host, value, layout) {
    const name = field(value, 'remote') === null ? 'local' : 'remote';
    const attributes = fieldsOf(field(value, 'remote'), Object.keys(REMOTE));
    return editAt(host, 'domain-controller', layout, (holder) => {
      // The element is renamed, not replaced, so that its discovery options stay.
      const children = holder.children.map((child) =>
        child === roleIn(host) ? withName(child, name) : child,
      );
      return withDrafts({ ...holder, children }, ROLES, [{ name, attributes }], layout);
    });
  },
};

const OPTIONS_XML: XmlCodec = {
  covers: ROLES.flatMap((role) =>
    [
      ...Object.keys(STATIC_DISCOVERY).map((name) => `static-discovery/@${name}`),
      ...Object.keys(CUSTOM_DISCOVERY).map((name) => `discovery-option/@${name}`),
      ...CUSTOM_PROPERTIES.covers.map((place) => `discovery-option/${place}`),
    ].map((place) => `domain-controller/${role}/discovery-options/${place}`),
  ),
  read: (host) =>
    childrenNamed(onlyChild(roleIn(host), 'discovery-options'), 'static-discovery', 'discovery-option').map(
      readOption,
    ),
  write(host, value, layout) {
    const drafts = itemsOf(value).map((option) => optionDraft(option, layout));
    const path = `domain-controller/${roleIn(host)?.name ?? 'local'}/discovery-options`;
    return editAt(host, path, layout, (holder) =>
      withDrafts(holder, ['static-discovery', 'discovery-option'], drafts, layout),
    );
  },
  saved: orNull,
};

export const DOMAIN_CONTROLLER: AttributeDefinition = {
  type: 'OBJECT',
  description: 'Whether this host is the master, or else how it reaches the master.',
  required: true,
  restart: 'host',
  fields: {
    local: {
      type: 'OBJECT',
      description: 'This host is the master.',
      required: true,
      alternatives: ['remote'],
      fields: {},
    },
    remote: {
      type: 'OBJECT',
      description: 'This host is a slave.',
      required: true,
      alternatives: ['local'],
      fields: REMOTE,
    },
  },
  xml: ROLE_XML,
};

export const ROLE_OPERATIONS: Readonly<Record<string, OperationDefinition>> = {
  'write-local-domain-controller': {
    description: 'Makes this host the master, from its next start.',
    kind: 'write',
    run: (place) => ({ tree: withAttributes(place, { 'domain-controller': { local: {} } }) }),
  },
  'write-remote-domain-controller': {
    description: 'Makes this host a slave, from its next start. What is left out is undefined.',
    kind: 'write',
    // A default would be saved, and protocol=remote would then change the port that is tried.
    parameters: Object.fromEntries(
      Object.entries(REMOTE).map(([name, setting]) => [name, { ...setting, default: undefined }]),
    ),
    run(place, given) {
      const remote = { ...UNSET_REMOTE, ...given };
      return { tree: withAttributes(place, { 'domain-controller': { remote } }) };
    },
  },
};

export const DISCOVERY_OPTIONS: ResourceDefinition = {
  type: 'core-service',
  name: 'discovery-options',
  description: 'Further places where a slave looks for its master.',
  fixed: true,
  attributes: {
    options: {
      type: 'LIST',
      description: 'The places, in the order that they are tried.',
      default: [],
      restart: 'host',
      items: {
        type: 'OBJECT',
        description: 'One place.',
        fields: {
          'static-discovery': {
            type: 'OBJECT',
            description: 'An address and a port.',
            required: true,
            alternatives: ['custom-discovery'],
            fields: STATIC_DISCOVERY,
          },
          'custom-discovery': {
            type: 'OBJECT',
            description: NEEDS_JAVA,
            fields: { name: OPTION_NAME, ...CUSTOM_SETTINGS },
          },
        },
      },
      xml: OPTIONS_XML,
    },
    'discovery-options': { type: 'LIST', description: 'The children, in that order.', read: optionAddresses },
  },
  children: [
    optionResources('static-discovery', 'static-discovery', 'An address and a port.', STATIC_SETTINGS),
    optionResources('discovery-option', 'custom-discovery', NEEDS_JAVA, CUSTOM_SETTINGS),
  ],
  xml: { path: '', order: ['ignored-resources', 'discovery-options'] },
};

function roleIn(host: XmlElement): XmlElement | undefined {
  return onlyChild(onlyChild(host, 'domain-controller'), ...ROLES);
}

function readOption(element: XmlElement): Value {
  if (element.name === 'static-discovery') {
    return { 'static-discovery': attributesOf(element, Object.keys(STATIC_DISCOVERY)) };
  }
  const properties = CUSTOM_PROPERTIES.read(element);
  return { 'custom-discovery': { ...attributesOf(element, Object.keys(CUSTOM_DISCOVERY)), properties } };
}

function optionDraft(option: Value, layout: Layout): Draft {
  const custom = field(option, 'custom-discovery');
  if (custom === null) {
    const attributes = fieldsOf(field(option, 'static-discovery'), Object.keys(STATIC_DISCOVERY));
    return { name: 'static-discovery', attributes };
  }
  return {
    name: 'discovery-option',
    attributes: fieldsOf(custom, Object.keys(CUSTOM_DISCOVERY)),
    fill: (element) => CUSTOM_PROPERTIES.write(element, field(custom, 'properties'), layout),
  };
}
