import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { Refusal } from '../../../shared/errors.ts';
import { readProperties } from '../../../shared/files/properties.ts';
import { reword } from '../../../shared/standalone/names.ts';
import { parseFlags } from '../../controller/flags.ts';
import { parseStandaloneFlags } from '../../standalone/flags.ts';
import { parseDefinition } from '../flags.ts';
import { untilAborted } from '../interruptible.ts';
import { readInput } from '../script.ts';
import type { Shell } from '../shell.ts';
import type { Arguments } from '../syntax/arguments.ts';
import { ROOT } from '../syntax/path.ts';
import { type EmbeddedController, startEmbedded } from './controller.ts';

/** Does what `embed-host-controller` asks. */
export async function embed(shell: Shell, given: Arguments): Promise<void> {
  if (given.has('--empty-host-config')) {
    throw new Refusal(
      'A host file cannot begin empty, since a host cannot be added. ' +
        'Leave --empty-host-config out, and edit host-master.xml or host-slave.xml with --host-config.',
    );
  }
  const seconds = timeoutOf(given);
  const options = {
    flags: {
      ...parseFlags(['--admin-only']),
      properties: await propertiesOf(shell, given),
      domainConfig: given.text('--domain-config'),
      hostConfig: given.text('--host-config'),
    },
    emptyDomain: given.has('--empty-domain-config'),
    replaceDomain: given.has('--remove-existing-domain-config'),
    echo: echoes(given) ? (text: string): void => shell.output.write(text) : undefined,
  };
  await shell.connection.embed(() => inTime(startEmbedded(options), seconds));
  shell.path = ROOT;
}

/** Does what `embed-server` asks. */
export async function embedServer(shell: Shell, given: Arguments): Promise<void> {
  if (given.boolean('--admin-only') === false) {
    throw new Refusal(
      'An embedded server runs no deployments. Leave out --admin-only=false, or use standalone.sh.',
    );
  }
  const [seconds, file, home] = [timeoutOf(given), given.text('--server-config'), given.text('--jboss-home')];
  if (home !== undefined && !existsSync(home))
    throw new Refusal(`There is no folder ${home}, which --jboss-home names.`);
  // The installation is found by this variable alone, at a reload too.
  if (home !== undefined && existsSync(join(home, 'jboss-modules.jar'))) process.env.JBOSS_HOME = home;
  const base = home === undefined ? [] : [['jboss.server.base.dir', join(home, 'standalone')] as const];
  const options = {
    flags: {
      ...parseStandaloneFlags(['--admin-only', ...(file === undefined ? [] : [`--server-config=${file}`])]),
      properties: new Map([...base, ...(await givenProperties(shell))]),
    },
    emptyDomain: given.has('--empty-config'),
    replaceDomain: given.has('--remove-existing'),
    echo: echoes(given) ? (text: string): void => shell.output.write(reword(text)) : undefined,
  };
  await shell.connection.embed(() => inTime(startEmbedded(options), seconds));
  shell.connection.launchType = 'STANDALONE';
  shell.path = ROOT;
}

async function propertiesOf(shell: Shell, given: Arguments): Promise<Map<string, string>> {
  const properties = await givenProperties(shell);
  // A slave's file must lead to a master, whose address is usually left to a flag. Nothing dials this one.
  if (!properties.has('jboss.domain.master.address') && !properties.has('jboss.domain.primary.address')) {
    properties.set('jboss.domain.primary.address', '127.0.0.1');
  }
  const home = given.text('--jboss-home');
  if (home === undefined) return properties;
  if (!existsSync(home)) throw new Refusal(`There is no folder ${home}, which --jboss-home names.`);
  return new Map([['jboss.domain.base.dir', join(home, 'domain')], ...properties, ['jboss.home.dir', home]]);
}

/** -D wins over --properties, and that over JAVA_OPTS, where a value may be quoted. */
async function givenProperties({ connection: { flags }, output }: Shell): Promise<Map<string, string>> {
  const words = output.env.JAVA_OPTS?.match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? [];
  const fromJava = words
    .map((word) => word.replace(/(["'])(.*?)\1/gs, '$2'))
    .filter((word) => /^-D[^=]/.test(word));
  const files = flags.propertyFiles.map(async (file) => [...readProperties(await readInput(file), file)]);
  return new Map([
    ...fromJava.map(parseDefinition),
    ...(await Promise.all(files)).flat(),
    ...flags.properties,
  ]);
}

function echoes(given: Arguments): boolean {
  const how = given.text('--std-out') ?? 'discard';
  if (how !== 'discard' && how !== 'echo')
    throw new Refusal(`--std-out must be discard or echo, not '${how}'.`);
  return how === 'echo';
}

/** Less than 1 means no limit. */
function timeoutOf(given: Arguments): number {
  const text = given.text('--timeout') ?? '0';
  if (/^-?\d{1,6}$/.test(text)) return Number(text);
  throw new Refusal(`--timeout must be a whole number of seconds below 1000000, not '${text}'.`);
}

async function inTime(starting: Promise<EmbeddedController>, seconds: number): Promise<EmbeddedController> {
  if (seconds < 1) return starting;
  const deadline = AbortSignal.timeout(seconds * 1000);
  return untilAborted(deadline, () => starting).catch((error: unknown) => {
    if (!deadline.aborted) throw error;
    starting.then((late) => late.stop()).catch(() => undefined);
    throw new Refusal(`The embedded host controller has not started within the --timeout of ${seconds} s.`);
  });
}
