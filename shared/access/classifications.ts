// What is sensitive, and what belongs to applications. Each is known as `type/name`, as `<constraints>` has it.
import { namesSecret } from '../diff/masking.ts';
import type { Address } from '../model/address.ts';
import { field } from '../values/value.ts';
import { type Policy, wordOf } from './policy.ts';

export type Aspect = 'addressable' | 'read' | 'write';

interface Sensitivity {
  /** What is reserved to the roles that may handle sensitive things. */
  readonly requires: readonly Aspect[];
  /** Matches one `type=name` of an address, and so covers all below it. */
  readonly step?: RegExp;
  /** Matches `type.attribute`, with the type of the attribute's own resource. */
  readonly attribute?: RegExp;
}

const WRITE: readonly Aspect[] = ['write'];
const READ: readonly Aspect[] = ['read', 'write'];
const ALL: readonly Aspect[] = ['addressable', 'read', 'write'];

export const CREDENTIAL = 'core/credential';
export const WHOLE_CONFIG = 'core/read-whole-config';
export const PROPERTIES = 'core/system-property';
export const SNAPSHOTS = 'core/snapshots';
export const LOGS = 'logging/view-server-logs';
export const VAULT = 'core/vault-expression';
const ACCESS_CONTROL = 'core/access-control';

const SENSITIVITIES: Readonly<Record<string, Sensitivity>> = {
  [ACCESS_CONTROL]: { requires: ALL },
  [CREDENTIAL]: { requires: READ, attribute: /credential-reference$/ },
  [WHOLE_CONFIG]: { requires: READ, attribute: /\.xml$/ },
  [PROPERTIES]: {
    requires: READ,
    step: /^system-property=/,
    attribute: /^type\.(system-properties|input-arguments)$/,
  },
  [SNAPSHOTS]: { requires: READ },
  [LOGS]: { requires: [], step: /^log-file=/ },
  [VAULT]: { requires: READ },
  'core/authentication-client-ref': { requires: ALL, attribute: /authentication-context$/ },
  'core/authentication-factory-ref': {
    requires: ALL,
    attribute: /(authentication-factory|\.http-upgrade)$/,
  },
  'core/domain-controller': {
    requires: WRITE,
    step: /^core-service=discovery-options$/,
    attribute: /^host\.domain-controller$/,
  },
  'core/domain-names': { requires: WRITE, attribute: /^(host)?\.name$/ },
  'core/extensions': { requires: WRITE, step: /^extension=/ },
  'core/jvm': {
    requires: WRITE,
    attribute: /^jvm\.(agent-|java-|debug-|env|(jvm|module)-options$|launch-command$|type$)/,
  },
  'core/management-interfaces': { requires: WRITE, step: /^management-interface=/ },
  'core/module-loading': { requires: WRITE, step: /^core-service=module-loading$/ },
  'core/security-domain': { requires: ALL, step: /^security-domain=/ },
  'core/security-domain-ref': { requires: ALL, attribute: /[.-]security-domain$/ },
  'core/security-realm': { requires: ALL, step: /^(security-realm|ldap-connection)=/ },
  'core/security-realm-ref': { requires: ALL, attribute: /[.-]security-realm$/ },
  'core/security-vault': { requires: READ, step: /^(core-service=vault$|vault=)/ },
  'core/socket-binding-ref': { requires: [], attribute: /[.-]socket-binding(-group)?$/ },
  'core/socket-config': {
    requires: WRITE,
    step: /^(interface|socket-binding-group)=/,
    attribute: /\.socket-binding-(port-offset|default-interface)$/,
  },
  'core/ssl-ref': { requires: ALL, step: /^ssl=/, attribute: /ssl-context$/ },
  'datasources/data-source-security': {
    requires: READ,
    attribute: /data-source\.(user-name|recovery-username|reauth-plugin-.*|(recovery-)?elytron-enabled)$/,
  },
  'elytron/elytron-security': { requires: ALL, step: /^subsystem=elytron/ },
};

/** The defaults of those that only WildFly's descriptions give. Any other guards reads and writes. */
const DESCRIBED: readonly (readonly [readonly Aspect[], RegExp])[] = [
  [ALL, /^core\/(elytron-security-domain-ref|server-ssl)$/],
  [WRITE, /^(core\/(patching|service-container)|iiop-openjdk\/iiop-security|jaxrs\/tracing-management)$/],
  [
    WRITE,
    /^(jdr\/jdr|jmx\/jmx|mail\/mail-server-security|messaging-activemq\/messaging-(management|security))$/,
  ],
  [[], /^(ejb3\/application-security-domain|modcluster\/mod_cluster-proxies|naming\/naming-binding)$/],
  [[], /^undertow\/(application-security-domain|undertow-(filter|handler)|web-(access-log|connector))$/],
];

/** Each matches an address, written `/type=name/…` with no name but a subsystem's. */
const APPLICATIONS: Readonly<Record<string, RegExp>> = {
  'core/deployment': /^(\/server-group=|\/host=\/server=)?\/deployment(-overlay)?=/,
  'datasources/data-source': /\/subsystem=datasources\/data-source=/,
  'datasources/xa-data-source': /\/subsystem=datasources\/xa-data-source=/,
  'datasources/jdbc-driver': /\/subsystem=datasources\/jdbc-driver=/,
  'logging/logger': /\/subsystem=logging\/logger=/,
  'logging/logging-profile': /\/subsystem=logging\/logging-profile=/,
  'naming/binding': /\/subsystem=naming\/binding=/,
};

/** Whatever else lies below `core-service=management` says who may do what, also if it is added later. */
const PLAIN_MANAGEMENT =
  /^((host-connection|rollout|management-interface|security-realm|ldap-connection)=|service=management-operations$|access=audit$)/;

export function sensitivitiesAt(address: Address): string[] {
  const steps = address.map((step) => step.join('='));
  const management = steps.indexOf('core-service=management');
  const below = management < 0 ? undefined : steps[management + 1];
  return [
    ...keysWhere(({ step }) => steps.some((each) => step?.test(each))),
    ...(below === undefined || PLAIN_MANAGEMENT.test(below) ? [] : [ACCESS_CONTROL]),
  ];
}

export function sensitivitiesOf(address: Address, attribute: string): string[] {
  const [type = '', name = ''] = address.at(-1) ?? [];
  const isSecret = namesSecret(attribute) || (attribute === 'value' && namesSecret(name));
  return [
    ...keysWhere((each) => each.attribute?.test(`${type}.${attribute}`)),
    ...(isSecret ? [CREDENTIAL] : []),
  ];
}

export function applicationsAt(address: Address): string[] {
  const path = address.map(([type, name]) => `/${type}=${type === 'subsystem' ? name : ''}`).join('');
  return Object.keys(APPLICATIONS).filter((key) => APPLICATIONS[key]?.test(path));
}

export function requires(policy: Policy, key: string, aspect: Aspect): boolean {
  const aspects = SENSITIVITIES[key]?.requires ?? DESCRIBED.find(([, keys]) => keys.test(key))?.[0] ?? READ;
  const standard = aspects.includes(aspect);
  return configured(policy, 'sensitive', key, `requires-${aspect}`) ?? standard;
}

export function isApplication(policy: Policy, key: string): boolean {
  return configured(policy, 'application', key, 'application') ?? key === 'core/deployment';
}

/** A sentence for each constraint that asks for more protection than Reeve could give. */
export function unhonouredConstraints(policy: Policy): string[] {
  return policy.constraints.flatMap((constraint) => {
    const key = keyOf(constraint);
    const tightens = ALL.some((aspect) => field(constraint, `requires-${aspect}`) === true);
    if (!policy.isRbac || !tightens || Object.hasOwn(SENSITIVITIES, key)) return [];
    return (
      `<constraints> makes ${key} sensitive, and Reeve does not know all that it covers. ` +
      'Remove it, or use one of the classifications in docs/roles.md.'
    );
  });
}

function configured(policy: Policy, kind: string, key: string, flag: string): boolean | undefined {
  const constraint = policy.constraints.find((each) => field(each, 'kind') === kind && keyOf(each) === key);
  const value = field(constraint, flag);
  return typeof value === 'boolean' ? value : undefined;
}

function keyOf(constraint: Policy['constraints'][number]): string {
  return `${wordOf(field(constraint, 'type'))}/${wordOf(field(constraint, 'name'))}`.toLowerCase();
}

function keysWhere(holds: (sensitivity: Sensitivity) => boolean | undefined): string[] {
  return Object.entries(SENSITIVITIES).flatMap(([key, sensitivity]) => (holds(sensitivity) ? key : []));
}
