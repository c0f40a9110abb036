import { Refusal } from '../../shared/errors.ts';
import { reword } from '../../shared/standalone/names.ts';
import { type Flags, parseFlags } from '../controller/flags.ts';

/** `bin/standalone.sh` puts this in front of its user's flags. */
export const STANDALONE_FLAG = '--standalone';

export interface StandaloneFlags extends Flags {
  readonly standalone: true;
  readonly suspended: boolean;
}

const RENAMED = new Map([
  ['--server-config', '--domain-config'],
  ['--read-only-server-config', '--read-only-domain-config'],
]);
const DOMAINS_OWN =
  /^--?((read-only-|empty-|remove-existing-)?(domain|host)-config|(master|primary)-\w+|backup|cached-dc)$/;
const START_MODES = ['normal', 'admin-only', 'suspend'];
const UNSUPPORTED = new Map([
  ['--debug', 'put -agentlib:jdwp=transport=dt_socket,server=y,suspend=n,address=8787 into JAVA_OPTS.'],
  ['--git-repo', 'Reeve keeps its history in standalone_xml_history.'],
  ['--yaml', 'make those changes with jboss-cli.sh.'],
  ['-y', 'make those changes with jboss-cli.sh.'],
]);

export function isStandalone(flags: Flags): flags is StandaloneFlags {
  return 'standalone' in flags;
}

/** The one file stands in the place of both of a master's. */
export function parseStandaloneFlags(words: readonly string[]): StandaloneFlags {
  const [rest, shared] = [[...words], [] as string[]];
  let mode = 'normal';
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    const [, name = word, attached] = /^([^=]*)=([^]*)$/.exec(word) ?? [];
    if (DOMAINS_OWN.test(name))
      throw new Refusal(`${name} is for a managed domain. See standalone.sh --help.`);
    if (UNSUPPORTED.has(name)) throw new Refusal(`${name} is not supported: ${UNSUPPORTED.get(name)}`);
    if (name === '--start-mode') mode = (attached ?? rest.shift() ?? '').toLowerCase();
    else shared.push((RENAMED.get(name) ?? name) + word.slice(name.length));
  }
  if (!START_MODES.includes(mode))
    throw new Refusal(`--start-mode is one of ${START_MODES.join(', ')}, not '${mode}'.`);

  const flags = parseShared(shared);
  if (flags.readOnly.has('domain')) flags.readOnly.add('host');
  return {
    ...flags,
    hostConfig: flags.domainConfig,
    adminOnly: flags.adminOnly || mode === 'admin-only',
    standalone: true,
    suspended: mode === 'suspend',
  };
}

function parseShared(words: readonly string[]): Flags {
  try {
    return parseFlags(words);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    throw new Refusal(reword(error.message).replace(/(domain|host)-config/g, 'server-config'));
  }
}
