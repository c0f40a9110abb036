import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { messageOf, Refusal } from '../errors.ts';
import { decodeFile } from '../files/text.ts';
import type { Installation } from './server-spec.ts';

export type Mode = 'domain' | 'standalone';

/** What an installation's `.conf` file makes of the environment. */
export interface Conf {
  readonly installation: Installation;
  /** The `-D` options among a domain's `JAVA_OPTS`, which count as the controller's own. */
  readonly properties: ReadonlyMap<string, string>;
}

const TIME_LIMIT = 30_000;
/** A shell sets these by itself. */
const SHELLS_OWN = ['PWD', 'OLDPWD', 'SHLVL', '_', 'REEVE_MODE'];

/**
 * The file is a shell script, so a shell reads it. `JAVA_OPTS` is split as WildFly's own scripts split
 * it, by `eval`. The results go to descriptor 3, apart from whatever the file prints.
 */
const SCRIPT = `
DIRNAME=$JBOSS_HOME/bin GREP=grep
eval "$(cat)
:" || exit
printf '%s\\0' "$JAVA" "$JAVA_HOME" "$JBOSS_MODULEPATH" "$JDK_SERIAL_FILTER" "$DISABLE_JDK_SERIAL_FILTER" >&3
[ "$REEVE_MODE" = domain ] && JAVA_OPTS=\${HOST_CONTROLLER_JAVA_OPTS:-$JAVA_OPTS}
set -f
eval "set -- $(printf %s "$JAVA_OPTS" | tr '\\n' ' ')"
printf '%s\\0' "$#" "$@" >&3
env -0 >&3`;

/** Undefined where `JBOSS_HOME` is not set. Refuses one that is set and is no installation. */
export function readConf(environment: NodeJS.ProcessEnv, mode: Mode): Conf | undefined {
  if (!environment.JBOSS_HOME) return undefined;
  const home = resolve(environment.JBOSS_HOME);
  if (!existsSync(join(home, 'jboss-modules.jar'))) {
    throw new Refusal(
      `JBOSS_HOME is ${home}, which has no jboss-modules.jar. Set it to WildFly's folder, or unset it.`,
    );
  }
  const file =
    environment[mode === 'domain' ? 'DOMAIN_CONF' : 'RUN_CONF'] || join(home, 'bin', `${mode}.conf`);
  const common = environment.COMMON_CONF || join(home, 'bin', 'common.conf');
  const script = [common, file].map(textOf).join('\n');
  const words = source(script, { ...environment, JBOSS_HOME: home, REEVE_MODE: mode }, file);
  const [java, javaHome, modulePath, serialFilter, noFilter, count] = words.splice(0, 6);
  const options = words.splice(0, Number(count));
  const exported = words
    .map(splitAtEquals)
    .filter(([name, value]) => name !== '' && !SHELLS_OWN.includes(name) && environment[name] !== value);

  const hasFilter = options.some((option) => option.startsWith('-Djdk.serialFilter'));
  const filter = serialFilter && !noFilter && !hasFilter ? [`-Djdk.serialFilter=${serialFilter}`] : [];
  const defined = options
    .filter((option) => option.startsWith('-D'))
    .map((option) => splitAtEquals(option.slice(2)));
  return {
    installation: {
      home,
      java: java || (javaHome ? join(javaHome, 'bin', 'java') : 'java'),
      modulePath: modulePath || join(home, 'modules'),
      // In a domain the other options are for the controllers' JVMs, and a server has those of its `jvm`.
      options: [...filter, ...(mode === 'standalone' ? options : [])],
      environment: Object.fromEntries(exported.sort(([a], [b]) => (a < b ? -1 : 1))),
    },
    properties: new Map(mode === 'domain' ? defined : []),
  };
}

/** WildFly's scripts pass over a file that is not there. */
function textOf(path: string): string {
  return existsSync(path) ? decodeFile(readFileSync(path), path).text.replaceAll('\r\n', '\n') : '';
}

/** Where `/bin/sh` is bash, as on Red Hat's systems, such files come to rely on it. */
function source(input: string, env: NodeJS.ProcessEnv, file: string): string[] {
  const { status, output, error } = spawnSync(
    existsSync('/bin/bash') ? '/bin/bash' : '/bin/sh',
    ['-c', SCRIPT],
    {
      env,
      input,
      stdio: ['pipe', 'ignore', 'pipe', 'pipe'],
      encoding: 'utf8',
      timeout: TIME_LIMIT,
    },
  );
  if (status === 0 && output[3]) return output[3].split('\0');
  const cause = error ? messageOf(error) : output[2]?.trim() || `the shell ended with code ${status}`;
  throw new Refusal(`${file} cannot be read, or its JAVA_OPTS cannot: ${cause}`);
}

function splitAtEquals(text: string): [string, string] {
  const [name = '', ...value] = text.split('=');
  return [name, value.join('=')];
}
