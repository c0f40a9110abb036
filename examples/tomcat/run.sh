#!/bin/sh
# Serves the WAR that is unpacked in the current folder, on a Tomcat of its own.
set -eu
: "${CATALINA_HOME:?must name the folder where Tomcat is installed}"

# The installation and the WAR are shared by the host's servers, so Tomcat writes to the server's own folder.
export CATALINA_BASE="${REEVE_CONFIG%/*}/tomcat-$PORT"
rm -rf "$CATALINA_BASE"
mkdir -p "$CATALINA_BASE/conf" "$CATALINA_BASE/temp" "$CATALINA_BASE/webapps"
cp "$CATALINA_HOME/conf/web.xml" "$CATALINA_HOME/conf/catalina.properties" "$(dirname "$0")/server.xml" \
  "$CATALINA_BASE/conf"

# With this, server.xml can name variables.
export CATALINA_OPTS="${CATALINA_OPTS:-} \
-Dorg.apache.tomcat.util.digester.PROPERTY_SOURCE=org.apache.tomcat.util.digester.EnvironmentPropertySource"
export WAR_FOLDER="$PWD"
exec "$CATALINA_HOME/bin/catalina.sh" run
