/**
 * The names that some schema from 1.0 to 20.0 allows, beyond those that declarations map. A key is the
 * end of an element's path, and `@` marks an attribute.
 */

const CREDENTIAL = '@store @alias @type @clear-text';

const KEY_STORE = `@path @file @relative-to @provider @password @keystore-password @key-password ${CREDENTIAL}
  keystore-password-credential-reference key-password-credential-reference @generate-self-signed-certificate-host`;

const PROPERTIES = 'properties property @name @value';

const LDAP_SEARCH = `ldap @connection @base-dn @recursive cache @type @eviction-time @cache-failures @max-cache-size
  username-filter @attribute advanced-filter @filter`;

/** Parts that are kept whole. Each of a part's names may stand at any depth inside it. */
const PARTS: Readonly<Record<string, string>> = {
  'host/vault': '@code @module vault-option @name @value',
  'domain/management/configuration-changes': '@max-history',
  'host/management/outbound-connections': `ldap @url @search-dn @search-credential search-credential-reference
    @security-realm @initial-context-factory @referrals @handles-referrals-for @always-send-client-cert
    ${PROPERTIES} ${CREDENTIAL}`,
  'host/management/audit-log': `formatters json-formatter @name @include-date @date-format @date-separator @compact
    @escape-new-line @escape-control-characters logger server-logger @log-boot @log-read-only @enabled
    handlers handler @formatter @max-failure-count file-handler @rotate-at-startup in-memory-handler @max-history
    size-rotating-file-handler @rotate-size @max-backup-index periodic-rotating-file-handler @suffix
    syslog-handler @syslog-format @max-length @truncate @facility @app-name udp tcp tls @host @port
    @message-transfer @reconnect-timeout truststore client-certificate-store ${KEY_STORE}`,
  'access-control/constraints': `vault-expression-sensitivity sensitive-classifications sensitive-classification
    application-classifications application-classification type @name @type @application
    @requires-read @requires-write @requires-addressable`,
  'security-realm/plug-ins': 'plug-in @module',
  'server-identities/ssl': `@protocol engine @enabled-protocols @enabled-cipher-suites keystore ${KEY_STORE}`,
  'server-identities/kerberos': 'keytab @path @relative-to @principal @for-hosts @debug',
  'authentication/truststore': KEY_STORE,
  'authentication/kerberos': '@remove-realm',
  'authentication/jaas': '@name @assign-groups',
  'authentication/ldap': `${LDAP_SEARCH} @user-dn @username-attribute @username-load @allow-empty-passwords`,
  'authentication/users': 'user @username password',
  'authentication/plug-in': `@mechanism ${PROPERTIES}`,
  'security-realm/authorization': `@map-groups-to-roles @path @relative-to plug-in @mechanism ${PROPERTIES}
    ${LDAP_SEARCH} username-to-dn @force username-is-dn @user-dn-attribute group-search @group-name @iterative
    @group-dn-attribute @group-name-attribute group-to-principal @search-by @prefer-original-connection
    membership-filter @principal-attribute principal-to-group @group-attribute @skip-missing-groups
    @parse-group-name-from-dn`,
  'domain/deployment-overlays': 'deployment-overlay @name content @path @content',
  'server-group/deployment-overlays': 'deployment-overlay @name deployment @regular-expression',
};

/** Single attributes of elements that are otherwise mapped. Some releases took them though no schema says so. */
const ATTRIBUTES: Readonly<Record<string, string>> = {
  'security-realm/authentication': '@useDomainController',
  'management/identity': '@inflow-security-domains',
  'native-interface': '@max-threads',
  'http-interface': '@max-threads',
};

/** The schemas that have a place, where not all do. A place's children need no entry of their own. */
const LIFETIMES: Readonly<Record<string, readonly [first: number, last?: number]>> = {
  'domain/@name': [1.3],
  'domain/@domain-organization': [5],
  'domain/management': [1.5],
  'access-control/@use-identity-roles': [5],
  'domain/host-excludes': [4.1],
  'domain/management-client-content': [1.1],
  'deployment-overlays': [1.4],
  '@includes': [4],
  'profile/include': [1, 1],
  'socket-binding-group/include': [1, 1],
  'client-mapping': [1.1],
  'outbound-socket-binding': [1.1],
  'any-ipv4-address': [1, 2.2],
  'any-ipv6-address': [1, 2.2],
  'server-group/@management-subsystem-endpoint': [1.1],
  'server-group/@graceful-startup': [16],
  'server-group/socket-binding-group/@default-interface': [3],
  'jvm/launch-command': [3],
  'jvm/module-options': [14],
  'host/@organization': [4],
  'host/socket-binding-group': [4],
  'management/configuration-changes': [4],
  'management/identity': [5],
  'remote/ignored-resources': [1.1],
  'host/extensions': [3],
  'management/security-realms': [1, 17],
  'authentication/local': [1.3],
  'local/@skip-group-loading': [1.6],
  'properties/@plain-text': [1.1],
  'secret/credential-reference': [5, 17],
  '@security-realm': [1, 17],
  '@ssl-context': [5],
  '@sasl-authentication-factory': [5],
  '@http-authentication-factory': [5],
  'http-interface/http-upgrade': [5],
  'http-interface/@http-upgrade-enabled': [2, 4.2],
  'http-interface/@console-enabled': [1.1],
  'http-interface/@sasl-protocol': [3],
  'http-interface/@server-name': [3],
  'http-interface/@allowed-origins': [3],
  'http-interface/@backlog': [20],
  'http-interface/@no-request-timeout': [20],
  'http-interface/@connection-high-water': [20],
  'http-interface/@connection-low-water': [20],
  'native-interface/@sasl-protocol': [1.7],
  'native-interface/@server-name': [1.7],
  'socket/@secure-interface': [1.6],
  'remote/@username': [1.3],
  'remote/@admin-only-policy': [1.5],
  'remote/@ignore-unused-configuration': [2],
  'remote/@protocol': [3],
  'remote/@authentication-context': [5],
  'discovery-options': [1.6],
  'static-discovery/@protocol': [3],
  'servers/@directory-grouping': [1.2],
  'server/@update-auto-start-with-server-status': [3],
  'server/socket-bindings': [1.1],
  'socket-bindings/@default-interface': [3],
  'server/ssl': [1.8],
};

/** The unmapped names that may stand directly in the element at a path from the root. */
export function keptNamesIn(path: string): string[] {
  // A standalone server's file keeps what a host's does.
  if (/^server\b/.test(path)) return keptNamesIn(path.replace('server', 'host'));
  const inParts = Object.entries(PARTS).flatMap(([part, names]) => {
    if (`/${path}/`.includes(`/${part}/`)) return names.split(/\s+/);
    const slash = part.lastIndexOf('/');
    return endsIn(path, part.slice(0, slash)) ? [part.slice(slash + 1)] : [];
  });
  const attributes = Object.entries(ATTRIBUTES).filter(([end]) => endsIn(path, end));
  return [...inParts, ...attributes.map(([, name]) => name)];
}

/** The first and the last schema version that have the element or attribute at a path from the root. */
export function lifetimeOf(path: string): { first: number; last: number } {
  const [first = 1, last = Infinity] =
    Object.entries(LIFETIMES).find(([end]) => endsIn(path, end))?.[1] ?? [];
  return { first, last };
}

function endsIn(path: string, end: string): boolean {
  return path === end || path.endsWith(`/${end}`);
}
