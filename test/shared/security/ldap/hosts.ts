import { HOST } from '../../../../shared/definitions/host.ts';
import { hostSettings } from '../../../../shared/spec/host-settings.ts';
import { readConfiguration } from '../../../../shared/xml/configuration.ts';
import { GROUPS, PEOPLE, READER } from '../../../support/slapd.ts';
import { machine } from '../../spec/models.ts';

const SOCKET = '<socket interface="management" port="${jboss.management.http.port:9990}"/>';

export const byUid = (attributes = '') =>
  `<ldap connection="directory" base-dn="${PEOPLE}" ${attributes}><username-filter attribute="uid"/></ldap>`;
export const byFilter = (filter, attributes = '') =>
  `<ldap connection="directory" base-dn="${PEOPLE}" ${attributes}><advanced-filter filter="${filter}"/></ldap>`;
export const groupSearch = (inner, attributes = '', finder = '') =>
  `<ldap connection="directory">${finder}<group-search group-name-attribute="cn" ${attributes}>${inner}</group-search></ldap>`;
export const listing = (attribute = 'member', attributes = '') =>
  `<group-to-principal base-dn="${GROUPS}" ${attributes}><membership-filter principal-attribute="${attribute}"/></group-to-principal>`;

export function legacyHost({
  url,
  users = byUid(),
  groups,
  connection = '',
  inside = '',
  realms = '',
  password = READER.password,
}) {
  return host(`<management>
    <security-realms>
      <security-realm name="Company">
        <authentication><local/>${users}</authentication>
        ${groups ? `<authorization>${groups}</authorization>` : ''}
      </security-realm>${realms}
    </security-realms>
    <outbound-connections>
      <ldap name="directory" url="${url}" search-dn="${READER.dn}" search-credential="${password}" ${connection}>${inside}</ldap>
    </outbound-connections>
    <management-interfaces><http-interface security-realm="Company">${SOCKET}</http-interface></management-interfaces>
  </management>`);
}

export function elytronHost({
  url,
  realm = 'direct-verification="true"',
  mapping = '',
  context = '',
  more = '',
}) {
  return host(
    `<management><management-interfaces>
      <http-interface http-authentication-factory="http">${SOCKET}</http-interface>
    </management-interfaces></management>`,
    `<profile><subsystem xmlns="urn:wildfly:elytron:18.0">
      <security-domains>
        <security-domain name="domain" default-realm="company"><realm name="company"/></security-domain>
      </security-domains>
      <security-realms><ldap-realm name="company" dir-context="directory" ${realm}>
        <identity-mapping rdn-identifier="uid" search-base-dn="${PEOPLE}">${mapping}</identity-mapping>
      </ldap-realm></security-realms>
      <http><http-authentication-factory name="http" security-domain="domain">
        <mechanism-configuration><mechanism mechanism-name="BASIC"/></mechanism-configuration>
      </http-authentication-factory></http>
      <dir-contexts><dir-context name="directory" url="${url}" principal="${READER.dn}" ${context}>
        <credential-reference clear-text="${READER.password}"/>
      </dir-context></dir-contexts>${more}
    </subsystem></profile>`,
  );
}

export function realmIn(xml) {
  const { tree } = readConfiguration(Buffer.from(xml), 'host.xml', HOST);
  return hostSettings(tree, machine()).listeners[0].realm;
}

function host(management, profile = '') {
  return `<host xmlns="urn:jboss:domain:16.0" name="master">${management}
  <domain-controller><local/></domain-controller>
  <interfaces><interface name="management"><inet-address value="127.0.0.1"/></interface></interfaces>${profile}
</host>`;
}
