<?xml version="1.0" encoding="UTF-8"?>
<!--
    One server, for bin/standalone.sh. Edit this file while it is stopped, or use bin/jboss-cli.sh,
    which changes only the lines that it has to. See docs/standalone.md.
-->
<server xmlns="urn:jboss:domain:16.0">
    <management>
        <security-realms>
            <security-realm name="ManagementRealm">
                <!-- Users on this machine need no password. Others need an account from bin/add-user.sh. -->
                <authentication>
                    <local skip-group-loading="true"/>
                    <properties path="mgmt-users.properties" relative-to="jboss.server.config.dir"/>
                </authentication>
                <authorization map-groups-to-roles="false">
                    <properties path="mgmt-groups.properties" relative-to="jboss.server.config.dir"/>
                </authorization>
            </security-realm>
        </security-realms>
        <management-interfaces>
            <http-interface security-realm="ManagementRealm">
                <socket-binding http="management-http"/>
            </http-interface>
        </management-interfaces>
        <!-- Every account may do everything. With provider="rbac", each has only its roles. See docs/roles.md. -->
        <access-control provider="simple">
            <role-mapping>
                <role name="SuperUser">
                    <include>
                        <user name="$local"/>
                    </include>
                </role>
            </role-mapping>
        </access-control>
    </management>

    <profile>
        <!-- How deployments start and are watched: ready-path, start-timeout and more. See docs/servers.md. -->
        <subsystem xmlns="urn:reeve:runtime:1.0" type="process"/>
        <!-- An archive, or an app's folder, that is put into deployments/ runs. -->
        <subsystem xmlns="urn:jboss:domain:deployment-scanner:2.0">
            <deployment-scanner path="deployments" relative-to="jboss.server.base.dir" scan-interval="1000" auto-deploy-exploded="true"/>
        </subsystem>
    </profile>

    <!-- Only this machine can connect, until -bmanagement or -b gives another address. -->
    <interfaces>
        <interface name="management">
            <inet-address value="${jboss.bind.address.management:127.0.0.1}"/>
        </interface>
        <interface name="public">
            <inet-address value="${jboss.bind.address:127.0.0.1}"/>
        </interface>
    </interfaces>

    <socket-binding-group name="standard-sockets" default-interface="public" port-offset="${jboss.socket.binding.port-offset:0}">
        <!-- A process finds this port, plus the offset, in PORT. -->
        <socket-binding name="http" port="${jboss.http.port:8080}"/>
        <socket-binding name="management-http" interface="management" port="${jboss.management.http.port:9990}"/>
    </socket-binding-group>
</server>
