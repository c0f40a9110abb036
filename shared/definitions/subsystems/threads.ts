import type { ResourceDefinition } from '../../model/definition.ts';
import { childrenOf, type Resource } from '../../model/resource.ts';
import { field } from '../../values/value.ts';
import { objectAt, place } from '../../xml/codecs.ts';
import type { XmlCodec } from '../../xml/mapping.ts';
import { changedIn } from '../../xml/versions.ts';
import { integer, ownName, text, truth, word } from '../attributes.ts';
import { type Attributes, long } from './attributes.ts';
import { subsystem } from './subsystem.ts';

const UNITS = ['NANOSECONDS', 'MICROSECONDS', 'MILLISECONDS', 'SECONDS', 'MINUTES', 'HOURS', 'DAYS'];

const QUEUE: Attributes = {
  'allow-core-timeout': truth('Whether core threads end when idle too.', { default: false }),
  'core-threads': integer('The threads that stay.', { min: 0, xml: moved('core-threads', 'count') }),
  'queue-length': integer('How many tasks may wait.', {
    required: true,
    min: 1,
    xml: moved('queue-length', 'count'),
  }),
};

const HANDOFF: Attributes = {
  'handoff-executor': word('The pool that gets what this one cannot take.', {
    xml: moved('handoff-executor', 'name'),
  }),
};

const THREAD_FACTORY: ResourceDefinition = {
  type: 'thread-factory',
  description: 'How threads are made.',
  attributes: {
    name: ownName('The name that pools refer to.'),
    'group-name': text('The group of its threads.'),
    'thread-name-pattern': text('The pattern of their names.'),
    priority: integer('Their priority.', { min: 1, max: 10 }),
  },
  xml: { path: 'thread-factory' },
};

const CONTENTS = [
  THREAD_FACTORY,
  pool('unbounded-queue-thread-pool', 'A pool whose queue has no limit.'),
  pool('bounded-queue-thread-pool', 'A pool that refuses tasks when its queue is full.', {
    ...QUEUE,
    ...HANDOFF,
  }),
  pool('blocking-bounded-queue-thread-pool', 'A pool whose callers wait when its queue is full.', QUEUE),
  pool('queueless-thread-pool', 'A pool that refuses tasks when no thread is free.', HANDOFF),
  pool('blocking-queueless-thread-pool', 'A pool whose callers wait for a free thread.'),
  pool('scheduled-thread-pool', 'A pool for tasks that run at set times.'),
];

export const THREADS = subsystem({
  name: 'threads',
  description: 'Thread pools.',
  extension: 'org.jboss.as.threads',
  attributes: {},
  children: CONTENTS,
  check: factoryFault,
  schema: {
    urn: 'urn:jboss:domain:threads',
    versions: [
      [1, '1.0'],
      [1.1, '1.1'],
    ],
    typesSince: { 'blocking-bounded-queue-thread-pool': 1.1, 'blocking-queueless-thread-pool': 1.1 },
  },
  order: CONTENTS.map(({ type }) => type),
});

function pool(type: string, description: string, own: Attributes = {}): ResourceDefinition {
  return {
    type,
    description,
    attributes: {
      name: ownName('The name of the pool.'),
      'max-threads': integer('The most threads.', {
        required: true,
        min: 0,
        xml: moved('max-threads', 'count'),
      }),
      'keepalive-time': {
        type: 'OBJECT',
        description: 'How long an idle thread stays.',
        fields: {
          time: long('The amount.', { required: true }),
          unit: text('The unit.', { required: true, allowed: UNITS }),
        },
        xml: objectAt('keepalive-time', ['time', 'unit']),
      },
      'thread-factory': word('What makes its threads.', { xml: moved('thread-factory', 'name') }),
      ...own,
    },
    xml: {
      path: type,
      order: [
        'core-threads',
        'queue-length',
        'max-threads',
        'keepalive-time',
        'thread-factory',
        'handoff-executor',
      ],
    },
  };
}

function factoryFault(threads: Resource): string | undefined {
  for (const [type, pools] of threads.children) {
    for (const [name, { attributes }] of pools) {
      const factory = field(attributes, 'thread-factory');
      if (typeof factory === 'string' && !childrenOf(threads, 'thread-factory').has(factory)) {
        return `${type}=${name} needs thread-factory=${factory}. Add or keep it, or choose another`;
      }
    }
  }
  return undefined;
}

/** An XML attribute that was an element before version 2.0. */
function moved(name: string, attribute: string): XmlCodec {
  return changedIn(2, place(`@${name}`), place(`${name}/@${attribute}`));
}
