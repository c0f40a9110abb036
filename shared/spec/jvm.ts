import type { Levels } from './levels.ts';
import { lastWith, type Resolved } from './resolved.ts';
import type { JvmSpec } from './server-spec.ts';

const SIZE_FLAGS = [
  ['heapSize', '-Xms'],
  ['maxHeapSize', '-Xmx'],
  ['stackSize', '-Xss'],
] as const;

const AGENTS = [
  ['agent-lib', '-agentlib:'],
  ['agent-path', '-agentpath:'],
  ['java-agent', '-javaagent:'],
] as const;

/**
 * Merges the host's `jvm`, the group's and the server's, in that order: here alone the group wins
 * over the host. A later value replaces an earlier one, options add up, and variables merge by name.
 */
export function jvmOf(levels: Levels): JvmSpec {
  const jvms = jvmsOf(levels);
  const text = (attribute: string): string | undefined => lastWith(jvms, attribute)?.text(attribute);
  const sizes = sizesOf(jvms);
  const overruled = SIZE_FLAGS.filter(([key]) => key in sizes).map(([, flag]) => flag);
  const options = jvms
    .flatMap((jvm) => jvm.texts('jvm-options'))
    .filter((option) => option !== '' && !overruled.some((flag) => option.startsWith(flag)));
  const agents = AGENTS.flatMap(([attribute, flag]) => {
    const agent = text(attribute);
    return agent ? [flag + agent] : [];
  });
  const debugging = lastWith(jvms, 'debug-enabled')?.flag('debug-enabled') ? text('debug-options') : '';
  const [javaHome, launchCommand] = [text('java-home'), text('launch-command')];
  const moduleOptions = jvms.flatMap((jvm) => jvm.texts('module-options'));

  return {
    ...(javaHome && { javaHome }),
    ...sizes,
    options: [...options, ...(debugging ? [debugging] : []), ...agents],
    environment: Object.fromEntries(jvms.flatMap((jvm) => jvm.entries('environment-variables'))),
    ...(moduleOptions.length > 0 && { moduleOptions }),
    ...(launchCommand && { launchCommand }),
  };
}

/** The host's `jvm` counts only where the server's, or else the group's, has its name. */
function jvmsOf({ host, group, server }: Levels): Resolved[] {
  const own = [group, server].flatMap((level) => level.children('jvm').slice(0, 1));
  const name = own.at(-1)?.name;
  const hosts = name === undefined ? undefined : host.child('jvm', name);
  return hosts ? [hosts, ...own] : own;
}

/** Where only one of the two heap sizes is set, it stands for both. */
function sizesOf(jvms: readonly Resolved[]): Pick<JvmSpec, 'heapSize' | 'maxHeapSize' | 'stackSize'> {
  const [heap, maxHeap, stackSize] = ['heap-size', 'max-heap-size', 'stack-size'].map((attribute) =>
    lastWith(jvms, attribute)?.parsed(attribute, 'a size such as 512m', parseJvmSize),
  );
  const heapSize = heap ?? maxHeap;
  return {
    ...(heapSize && { heapSize, maxHeapSize: maxHeap ?? heapSize }),
    ...(stackSize && { stackSize }),
  };
}

function parseJvmSize(text: string): string | undefined {
  return /^\d+[kmgt]?$/i.test(text.trim()) ? text.trim() : undefined;
}
