<?xml version="1.0" encoding="UTF-8"?>
<!--
    A slave that runs one server. Start it by the line that bin/add-user.sh prints for a host on the
    master, which sets REEVE_JOIN, or with -Djboss.domain.master.address=ADDRESS.
    The host is named as that line says, or else after its machine, unless -Djboss.host.name says otherwise.
-->
<host xmlns="urn:jboss:domain:16.0">
    <management>
        <security-realms>
            <security-realm name="ManagementRealm">
                <!--
                    The password of this host's account on the master, in Base64, as bin/add-user.sh
                    prints it there. With REEVE_JOIN, or on the master's own machine, it may stay empty.
                -->
                <server-identities>
                    <secret value="${reeve.secret,env.REEVE_SECRET:}"/>
                </server-identities>
                <!-- Users on this machine need no password. Others need an account from bin/add-user.sh. -->
                <authentication>
                    <local/>
                    <properties path="mgmt-users.properties" relative-to="jboss.domain.config.dir"/>
                </authentication>
            </security-realm>
        </security-realms>
        <management-interfaces>
            <http-interface security-realm="ManagementRealm">
                <socket interface="management" port="${jboss.management.http.port:9990}"/>
            </http-interface>
        </management-interfaces>
    </management>

    <domain-controller>
        <remote host="${jboss.domain.master.address,jboss.domain.primary.address}"
                port="${jboss.domain.master.port,jboss.domain.primary.port:9990}"
                security-realm="ManagementRealm"/>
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
        <server name="server-one" group="main-server-group">
            <!-- A second host on one machine moves its ports with this property. -->
            <socket-bindings port-offset="${jboss.socket.binding.port-offset:0}"/>
        </server>
    </servers>
</host>
