<?xml version="1.0" encoding="UTF-8"?>
<!--
    What all hosts share. Only the master reads this file. Edit it while the master is stopped, or
    use bin/jboss-cli.sh, which changes only the lines that it has to. See docs/configuration.md.
-->
<domain xmlns="urn:jboss:domain:20.0">
    <management>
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

    <profiles>
        <profile name="default">
            <!-- How deployments start and are watched: ready-path, start-timeout and more. See docs/servers.md. -->
            <subsystem xmlns="urn:reeve:runtime:1.0" type="process"/>
        </profile>
    </profiles>

    <!-- Only names. Each host gives them addresses in its own file. -->
    <interfaces>
        <interface name="management"/>
        <interface name="public"/>
    </interfaces>

    <socket-binding-groups>
        <socket-binding-group name="standard-sockets" default-interface="public">
            <!-- A process finds this port, plus its server's offset, in PORT. -->
            <socket-binding name="http" port="${jboss.http.port:8080}"/>
        </socket-binding-group>
    </socket-binding-groups>

    <deployments>
        <!-- The example app, run from the installation on each host. -->
        <deployment name="hello" runtime-name="hello">
            <fs-exploded path="examples/hello" relative-to="jboss.home.dir"/>
        </deployment>
    </deployments>

    <server-groups>
        <server-group name="main-server-group" profile="default">
            <socket-binding-group ref="standard-sockets"/>
            <deployments>
                <deployment name="hello" runtime-name="hello"/>
            </deployments>
        </server-group>
        <server-group name="other-server-group" profile="default">
            <socket-binding-group ref="standard-sockets"/>
        </server-group>
    </server-groups>
</domain>
