<!-- There is no shutdown port: Reeve stops Tomcat with SIGTERM. -->
<Server port="-1">
    <Service name="Catalina">
        <!-- The port opens only once the app has started. -->
        <Connector address="${HOST}" port="${PORT}" bindOnInit="false" throwOnFailure="true"/>
        <Engine name="Catalina" defaultHost="localhost">
            <Host name="localhost" autoDeploy="false" deployOnStartup="false" failCtxIfServletStartFails="true">
                <Context path="" docBase="${WAR_FOLDER}"/>
            </Host>
        </Engine>
    </Service>
</Server>
