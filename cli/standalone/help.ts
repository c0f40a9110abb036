import { TLS_HELP } from '../controller/help.ts';

export const STANDALONE_HELP = `Usage: standalone.sh [FLAG...]
       standalone.sh --check [FILE...] [FLAG...]

Runs one server from one file. With JBOSS_HOME set, a file with WildFly's subsystems runs on WildFly.

  -c, --server-config=FILE     the server's file (standalone.xml)
  --read-only-server-config=FILE
                               the same, but changes go to the history and not to the file
  -b ADDRESS                   the address of the public interface (127.0.0.1)
  -b<interface> ADDRESS        the address of another interface, as in -bmanagement 0.0.0.0
  -u ADDRESS                   the default multicast address
  -DNAME=VALUE                 a property, for expressions and for the server
  -P, --properties=FILE        properties from a file
  -S STAGE                     a stage, whose project-STAGE.yml lies over project-defaults.yml
  -s FILE                      a YAML file of properties or of stages
  --start-mode=MODE            normal, suspend, or admin-only, which starts no server
  --admin-only                 the same as --start-mode=admin-only
  --allow-anonymous            let anyone use a management interface that has no realm
  --allow-plain-text           let an older CLI on another machine do without TLS
${TLS_HELP}
  --check [FILE...]            validate the files, or else the configured one, and start nothing
  -v, --version                print the version
  -h, --help                   print this

In place of a FILE, initial, boot, last, v<N> or a snapshot's name starts from the history.

Properties that the shipped file uses:

  jboss.server.base.dir              the folder for configuration, deployments, data and logs
  jboss.socket.binding.port-offset   added to every port, the management port too (0)
  jboss.http.port                    the port of the deployment (8080)
  jboss.management.http.port         the management port (9990)`;
