// A JVM's heap and threads, from whatever it serves them with. Nothing is estimated.
import type { BeanName } from '../../../shared/spec/server-status.ts';
import { field, isList, type Value, type ValueObject } from '../../../shared/values/value.ts';
import { ask, jsonOf } from './ask.ts';
import type { Endpoint } from './port.ts';

export interface Source {
  readonly kind: keyof typeof READERS;
  readonly endpoint: Endpoint;
  readonly path: string;
}

type Get = (path: string) => Promise<Value>;
type Reader = (get: Get, bean: BeanName) => Promise<Value>;

const TIMEOUT = 5000;
const AREAS = { 'heap-memory-usage': 'heap', 'non-heap-memory-usage': 'nonheap' };
const SIZES = ['init', 'used', 'committed', 'max'];
/** By WildFly's names for them, with Micrometer's. */
const COUNTS = {
  'thread-count': 'live',
  'peak-thread-count': 'peak',
  'daemon-thread-count': 'daemon',
  'total-started-thread-count': 'started',
};

/** Each gives a bean under WildFly's names. */
const READERS = {
  swarm: (get, bean) => get(bean === 'memory' ? '/heap' : '/threads'),
  jolokia: async (get, bean) => {
    const names = Object.keys(bean === 'memory' ? AREAS : COUNTS);
    const answer = await get(`/read/java.lang:type=${jmxName(bean)}/${names.map(jmxName).join(',')}`);
    return Object.fromEntries(names.map((name) => [name, field(field(answer, 'value'), jmxName(name))]));
  },
  // Its `max` is a sum over pools, in which -1 for a pool with no limit counts as a size.
  actuator: (get, bean) =>
    bean === 'threading'
      ? each(COUNTS, (name) => metric(get, `jvm.threads.${name}`))
      : each(AREAS, (area) =>
          each({ used: 'used', committed: 'committed' }, (size) =>
            metric(get, `jvm.memory.${size}?tag=area:${area}`),
          ),
        ),
} satisfies Record<string, Reader>;

/** Absent where the source does not offer the bean. Rejects where it gives no answer in HTTP. */
export async function measure(
  { kind, endpoint, path }: Source,
  bean: BeanName,
): Promise<ValueObject | undefined> {
  const get: Get = async (below) => {
    const answer = await ask(endpoint, path + below, TIMEOUT);
    if (answer.kind !== 'http') throw new Error(`GET ${path}${below} ${answer.problem}`);
    return answer.status === 200 ? jsonOf(answer) : null;
  };
  const found = await READERS[kind](get, bean);
  if (bean === 'threading') return numbersIn(found, Object.keys(COUNTS));
  return present(Object.keys(AREAS).map((area) => [area, numbersIn(field(found, area), SIZES)]));
}

function numbersIn(found: Value, names: readonly string[]): ValueObject | undefined {
  return present(
    names.map((name) => {
      const value = field(found, name);
      return [name, typeof value === 'number' && Number.isSafeInteger(value) ? value : undefined];
    }),
  );
}

function present(entries: readonly (readonly [string, Value | undefined])[]): ValueObject | undefined {
  const kept = entries.filter((entry): entry is [string, Value] => entry[1] !== undefined);
  return kept.length > 0 ? Object.fromEntries(kept) : undefined;
}

async function metric(get: Get, name: string): Promise<Value> {
  const measurements = field(await get(`/metrics/${name}`), 'measurements');
  return field(isList(measurements) ? measurements[0] : null, 'value');
}

async function each(names: Record<string, string>, read: (name: string) => Promise<Value>): Promise<Value> {
  const reads = Object.entries(names).map(async ([key, name]) => [key, await read(name)] as const);
  return Object.fromEntries(await Promise.all(reads));
}

function jmxName(name: string): string {
  return name.replace(/(?:^|-)(\w)/g, (_, letter: string) => letter.toUpperCase());
}
