export const USAGE = `Usage: add-user.sh [OPTION...] [USER [PASSWORD]]
       add-user.sh [OPTION...] --host NAME

Adds an account, or sets its password. It asks for whatever is left out.

  --host NAME                      an account for a new slave, with a random secret; prints the
                                   one line that joins it
  --master ADDRESS[:PORT]          where that line says the master is
  -u, --user USER                  the account's name
  -p, --password PASSWORD          other users of this machine can see a command line
  -g, --group GROUP,...            the user's groups, in place of those it has
  -d, --disable                    keep the account, and refuse its logins
  -e, --enable                     undo that; neither needs a password
  -a                               a user of the applications on this host's WildFly servers,
                                   and not of management
  -r, --realm REALM                the name that the password is hashed with
  -up, --user-properties FILE      another file than mgmt-users.properties
  -gp, --group-properties FILE     with -up, another file than mgmt-groups.properties
  -s, --silent                     print only errors, and what --host or -ds asks for
  -ds, --display-secret            print the <secret> for a slave's host.xml in any case
  -cw, --confirm-warning           no effect: nothing asks to be confirmed
  -dc DIR                          the folder that holds the files
  -Djboss.domain.config.dir=DIR    the same
  -Djboss.domain.base.dir=DIR      the same as -dc DIR/configuration
  -sc DIR                          the same as -dc, for a standalone server
  -Djboss.server.config.dir=DIR    the same
  -Djboss.server.base.dir=DIR      the same as -sc DIR/configuration
  -h, --help                       show this text

With no folder named, the domain and the standalone server both get the account. With JBOSS_HOME set, so
does the domain in that installation.`;
