export const TLS_HELP = `\
  --tls-certificate=FILE       a PEM chain for the management port, in place of its own certificate
  --tls-key=FILE               its private key, where that is not in the same file
  --tls-client-ca=FILE         admit TLS clients only with a certificate from these authorities
  --tls-names=NAME,...         further names and addresses for its own certificate`;

export const HELP = `Usage: domain.sh [FLAG...]
       domain.sh --check [FILE...] [FLAG...]

Starts a host controller. Its host file makes it the master or a slave.

  -c, --domain-config=FILE     the domain file (domain.xml)
  --host-config=FILE           the host file (host.xml); host-slave.xml makes a slave
  --read-only-domain-config=FILE, --read-only-host-config=FILE
                               the same, but changes go to the history and not to the file
  --master-address=ADDRESS     where a slave finds its master; also --primary-address
  --master-port=PORT           the master's management port (9990); also --primary-port
  -b ADDRESS                   the address of the public interface (127.0.0.1)
  -b<interface> ADDRESS        the address of another interface, as in -bmanagement 0.0.0.0
  -u ADDRESS                   the default multicast address
  -DNAME=VALUE                 a property, for expressions and for servers
  -P, --properties=FILE        properties from a file
  -S STAGE                     a stage, whose project-STAGE.yml lies over project-defaults.yml
  -s FILE                      a YAML file of properties or of stages
  --backup                     on a slave, keep a copy of the domain and of all its content
  --cached-dc                  the same, and start from that copy when no master can be reached
  --admin-only                 serve management, but start no servers and take no slaves
  --allow-anonymous            let anyone use a management interface that has no realm
  --allow-plain-text           let gRPC to or from other machines do without TLS, during an upgrade
${TLS_HELP}
  --check [FILE...]            validate the files, or else the configured ones, and start nothing
  -v, --version                print the version
  -h, --help                   print this

In place of a FILE, initial, boot, last, v<N> or a snapshot's name starts from the history.

Properties that the shipped files use:

  jboss.domain.base.dir        the folder for configuration, data, logs and servers
  jboss.domain.config.dir      the folder that the two files are in (BASE/configuration)
  jboss.host.name              the host's name (the machine's)
  jboss.management.http.port   the management port (9990)

Properties for monitoring and discovery, as in docs/topology.md:

  reeve.monitoring.open        true lets anyone read /topology (false)
  reeve.consul.address         the Consul agent to register this host's servers with (none)`;
