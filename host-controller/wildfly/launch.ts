import { join } from 'node:path';
import type { Installation, JvmSpec, ServerFolders } from '../../shared/spec/server-spec.ts';
import type { Environment } from '../process/launch/environment.ts';
import { jvmOptions, type Launch, words } from '../process/launch/launch.ts';
import { CONFIGURATION_FILE, configurationFolder, type ConfigurationLink, LOGGING_FILE } from './folder.ts';

export interface WildFlyLaunch {
  /** What `ps` shows first. */
  readonly title: string;
  readonly installation: Installation;
  readonly folders: ServerFolders;
  readonly jvm: JvmSpec;
  readonly properties: Readonly<Record<string, string>>;
  readonly variables: Environment;
  /** The user's `jboss.server.config.dir`, in which `linkConfiguration` has left that name. */
  readonly link?: ConfigurationLink;
  readonly moduleOptions?: readonly string[];
  readonly parameters?: readonly string[];
  readonly startMode: 'normal' | 'suspend' | 'admin-only';
}

/** The installation knows which packages its version needs opened. */
const ASK_FOR_OPTIONS = `
DIRNAME=$JBOSS_HOME/bin GREP=grep COMMON_CONF=/dev/null
[ -r "$DIRNAME/common.sh" ] || exit 0
. "$DIRNAME/common.sh" >/dev/null
setDefaultModularJvmOptions
command -v setSecurityManagerDefault >/dev/null && setSecurityManagerDefault
echo $DEFAULT_MODULAR_JVM_OPTIONS $SECURITY_MANAGER_CONFIG_OPTION`;

const knownOptions = new Map<string, Promise<string[]>>();

export async function launchOf(server: WildFlyLaunch): Promise<Launch> {
  const { title, installation, folders, jvm, link, startMode } = server;
  const { home, modulePath } = installation;
  const java = jvm.javaHome ? join(jvm.javaHome, 'bin', 'java') : installation.java;
  const configuration = configurationFolder(folders);
  const properties = {
    'logging.configuration': `file:${join(configuration, LOGGING_FILE)}`,
    ...server.properties,
    'jboss.home.dir': home,
    'jboss.server.base.dir': folders.base,
    'jboss.server.config.dir': link?.folder ?? configuration,
    // WildFly keeps the file's history beside the file of this name.
    'jboss.server.default.config': join(link?.name ?? '', CONFIGURATION_FILE),
    'jboss.server.data.dir': folders.data,
    'jboss.server.log.dir': folders.log,
    'jboss.server.temp.dir': folders.tmp,
    'jboss.controller.temp.dir': folders.tmp,
  };
  const variables = {
    ...server.variables,
    ...installation.environment,
    ...jvm.environment,
    JBOSS_HOME: home,
  };
  return {
    prefix: words(jvm.launchCommand ?? ''),
    command: [
      java,
      `-D[${title}]`,
      ...(await openingOptions(home, java)),
      ...installation.options,
      ...jvmOptions(jvm),
      ...Object.entries(properties).map(([name, value]) => `-D${name}=${value}`),
      ...['-jar', join(home, 'jboss-modules.jar'), ...(server.moduleOptions ?? [])],
      ...['-mp', modulePath, 'org.jboss.as.standalone', ...(server.parameters ?? [])],
      ...(link ? [`--read-only-server-config=${join(configuration, CONFIGURATION_FILE)}`] : []),
      `--start-mode=${startMode}`,
    ],
    folder: folders.base,
    environment: new Map(
      Object.entries(variables).filter((entry): entry is [string, string] => entry[1] !== undefined),
    ),
  };
}

/** Asking takes several starts of Java, so it is done once. An empty answer may be that of a missing Java. */
async function openingOptions(home: string, java: string): Promise<string[]> {
  const key = JSON.stringify([home, java]);
  const ask = async (): Promise<string[]> => {
    const { execa } = await import('execa');
    const env = { JBOSS_HOME: home, JAVA: java };
    return words(
      (await execa('/bin/sh', ['-c', ASK_FOR_OPTIONS], { env, reject: false, timeout: 120_000 })).stdout,
    );
  };
  const asking = knownOptions.get(key) ?? ask();
  knownOptions.set(key, asking);
  const options = await asking;
  if (options.length === 0) knownOptions.delete(key);
  return options;
}
