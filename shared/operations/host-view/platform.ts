import { availableParallelism, hostname, loadavg, release, totalmem, type as systemName } from 'node:os';
import { getHeapStatistics } from 'node:v8';
import { nameOf } from '../../engine/places.ts';
import type { AttributeDefinition, Place, ResourceDefinition } from '../../model/definition.ts';
import { resource, type Resource } from '../../model/resource.ts';
import type { ServerStatus } from '../../spec/server-status.ts';
import { runningSpec, serverPlace, statusOf } from '../server-view/running.ts';
import { gauge, long, longGauge, objectName } from './gauge.ts';
import { JVM_MEMORY, JVM_THREADING } from './jvm-beans.ts';
import { architecture, bytesIn, ownDescriptorCount, ownThreads, systemText } from './system.ts';

type Attributes = Readonly<Record<string, AttributeDefinition>>;

const MEMORY: Attributes = {
  'heap-memory-usage': usage('The JavaScript heap.', () => {
    const heap = getHeapStatistics();
    return [heap.used_heap_size, heap.total_heap_size, heap.heap_size_limit];
  }),
  'non-heap-memory-usage': usage('All resident memory outside the JavaScript heap.', () => {
    const rest = Math.max(0, process.memoryUsage.rss() - getHeapStatistics().total_physical_size);
    return [rest, rest, -1];
  }),
  'object-name': objectName('Memory'),
};

const MACHINE: Attributes = {
  name: gauge('STRING', 'The name of the operating system.', () => systemName()),
  arch: gauge('STRING', 'The kind of processor.', architecture),
  version: gauge('STRING', 'The release of the kernel.', () => release()),
  'available-processors': gauge('INT', 'How many processors can be used.', () => availableParallelism()),
  'system-load-average': gauge('DOUBLE', 'The load over the last minute.', () => loadavg()[0]),
  'total-memory-size': longGauge("The machine's memory, in bytes.", () => totalmem()),
  'free-memory-size': longGauge('Bytes of it that hold nothing.', () => bytesIn('/proc/meminfo', 'MemFree')),
  'total-swap-space-size': longGauge('Bytes of swap.', () => bytesIn('/proc/meminfo', 'SwapTotal')),
  'free-swap-space-size': longGauge('Bytes of unused swap.', () => bytesIn('/proc/meminfo', 'SwapFree')),
  'object-name': objectName('OperatingSystem'),
};

const OWN_PROCESS: Attributes = {
  'committed-virtual-memory-size': longGauge("The controller's virtual size, in bytes.", () =>
    bytesIn('/proc/self/status', 'VmSize'),
  ),
  'process-cpu-time': longGauge('Nanoseconds of processor time that the controller has used.', () => {
    const { user, system } = process.cpuUsage();
    return (user + system) * 1000;
  }),
  'open-file-descriptor-count': longGauge('How many files the controller has open.', ownDescriptorCount),
  'max-file-descriptor-count': longGauge('How many it may have.', () =>
    Number(systemText('/proc/self/limits', /^Max open files\s+(\d+)/m)),
  ),
};

/** The command line and the properties are left out: they hold secrets. */
const RUNTIME: Attributes = {
  name: gauge('STRING', 'The process id and the machine.', () => `${process.pid}@${hostname()}`),
  pid: longGauge('The process id.', () => process.pid),
  'vm-name': gauge('STRING', 'What runs the controller.', () => 'Node.js'),
  'vm-version': gauge('STRING', 'Its version.', () => process.versions.node),
  'start-time': longGauge('When it started, in milliseconds since 1970.', () => performance.timeOrigin),
  uptime: longGauge('Milliseconds since it started.', () => process.uptime() * 1000),
  'object-name': objectName('Runtime'),
};

const THREADING: Attributes = {
  'thread-count': gauge('INT', 'How many threads the controller has.', () => ownThreads().length),
  'all-thread-ids': {
    ...gauge('LIST', "The kernel's ids for them.", () => ownThreads().map(long)),
    items: { type: 'LONG', description: 'An id.' },
  },
  'object-name': objectName('Threading'),
};

const SERVER_RUNTIME: Attributes = {
  pid: longGauge(
    "The id of its first deployment's process.",
    (place) => serverStatus(place).deployments.find(({ pid }) => pid !== undefined)?.pid,
  ),
  'start-time': longGauge(
    'When it started, in milliseconds since 1970.',
    (place) => serverStatus(place).startedAt,
  ),
  uptime: longGauge('Milliseconds since it started.', (place) => {
    const { startedAt } = serverStatus(place);
    return startedAt === undefined ? undefined : Math.max(0, Date.now() - startedAt);
  }),
  'system-properties': {
    ...gauge(
      'OBJECT',
      'All the properties that it was started with, resolved.',
      (place) => serverStatus(place).spec?.properties,
    ),
    items: { type: 'STRING', description: 'A value.' },
  },
  'object-name': objectName('Runtime'),
};

export const HOST_PLATFORM: ResourceDefinition = platform(
  () => true,
  [
    bean('memory', "The controller's memory.", MEMORY),
    bean(
      'operating-system',
      'The machine, and what the controller uses of it.',
      always({ ...MACHINE, ...OWN_PROCESS }),
    ),
    bean('runtime', "The controller's process.", always(RUNTIME)),
    bean('threading', "The controller's threads.", always(THREADING)),
  ],
);

/** A server may be any program, so it has a heap and threads only where a JVM of its own offers them. */
export const SERVER_PLATFORM: ResourceDefinition = platform(
  (server) => runningSpec(server) !== undefined,
  [
    bean('operating-system', 'The machine.', always(MACHINE)),
    bean('runtime', "The server's processes.", always(SERVER_RUNTIME)),
    bean('memory', 'The memory of its first JVM that tells of it.', JVM_MEMORY),
    bean('threading', 'The threads of its first JVM that tells of them.', JVM_THREADING),
  ],
  (server) => {
    const offered = serverStatus(server).deployments.flatMap(({ beans }) => beans ?? []);
    return (['memory', 'threading'] as const).filter((name) => !offered.includes(name));
  },
);

function platform(
  exists: (parent: Place) => boolean,
  beans: readonly ResourceDefinition[],
  lacking: (parent: Place) => readonly string[] = () => [],
): ResourceDefinition {
  const name = 'platform-mbean';
  const viewOf = (parent: Place): Resource => {
    const absent = lacking(parent);
    const names = beans.flatMap((each) => each.name ?? []).filter((each) => !absent.includes(each));
    return {
      attributes: {},
      children: new Map([['type', new Map(names.map((each) => [each, resource()]))]]),
    };
  };
  return {
    type: 'core-service',
    name,
    description:
      "Measurements, under the names that a JVM's platform beans have. What has no true value is absent.",
    attributes: {},
    children: beans,
    list: (parent) => new Map(exists(parent) ? [[name, viewOf(parent)]] : []),
  };
}

function bean(name: string, description: string, attributes: Attributes): ResourceDefinition {
  return { type: 'type', name, description, attributes };
}

/** WildFly shows all but the memory bean even without `include-runtime`. */
function always(attributes: Attributes): Attributes {
  return Object.fromEntries(
    Object.entries(attributes).map(([name, each]) => [name, { ...each, runtime: false }]),
  );
}

function usage(description: string, measure: () => [number, number, number]): AttributeDefinition {
  const bytes = (meaning: string): AttributeDefinition => ({ type: 'LONG', description: meaning });
  return {
    ...gauge('OBJECT', description, () => {
      const [used, committed, max] = measure();
      return { init: -1n, used: long(used), committed: long(committed), max: long(max) };
    }),
    fields: {
      init: bytes('Always -1, which stands for not known.'),
      used: bytes('The bytes in use.'),
      committed: bytes('The bytes taken from the system.'),
      max: bytes('The limit in bytes, or -1 for none.'),
    },
  };
}

function serverStatus(place: Place): ServerStatus {
  return statusOf(place, nameOf(serverPlace(place)));
}
