<?xml version="1.0" encoding="UTF-8"?>
<!--
    A master that also runs one server.
    The host is named after its machine, unless -Djboss.host.name says otherwise.
-->
<host xmlns="urn:jboss:domain:16.0">
    <management>
        <security-realms>
            <security-realm name="ManagementRealm">
                <!-- Users on this machine need no password. Others need an account from bin/add-user.sh. -->
                <authentication>
                    <local skip-group-loading="true"/>
                    <properties path="mgmt-users.properties" relative-to="jboss.domain.config.dir"/>
                </authentication>
                <authorization map-groups-to-roles="false">
                    <properties path="mgmt-groups.properties" relative-to="jboss.domain.config.dir"/>
                </authorization>
            </security-realm>
        </security-realms>
        <management-interfaces>
            <http-interface security-realm="ManagementRealm">
                <socket interface="management" port="${jboss.management.http.port:9990}"/>
            </http-interface>
        </management-interfaces>
    </management>

    <domain-controller>
        <local/>
    </domain-controller>

    <!-- Only this machine can connect, until -bmanagement or -b gives another address. -->
    <interfaces>
        <interface name="management">
            <inet-address value="${jboss.bind.address.management:127.0.0.1}"/>
        </interface>
        <interface name="public">
            <inet-address value="${jboss.bind.address:127.0.0.1}"/>
        </interface>
    </interfaces>

    <servers>
        <server name="server-one" group="main-server-group"/>
    </servers>
</host>
