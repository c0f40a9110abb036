// The heap and the threads of a server's JVM, which is asked when they are read.
import { nameOf } from '../../engine/places.ts';
import type { AttributeDefinition, Place } from '../../model/definition.ts';
import type { BeanName } from '../../spec/server-status.ts';
import { field, isObject, type Value } from '../../values/value.ts';
import { serverPlace } from '../server-view/running.ts';
import { long, objectName } from './gauge.ts';

type Attributes = Readonly<Record<string, AttributeDefinition>>;

const SIZES = {
  init: 'The bytes that it started with.',
  used: 'The bytes in use.',
  committed: 'The bytes taken from the system.',
  max: 'The limit in bytes, or -1 for none.',
};

/** The attributes of one read share a place, and so one answer. */
const ANSWERS = new WeakMap<Place, Promise<Value>>();

export const JVM_MEMORY: Attributes = {
  'heap-memory-usage': usage('heap-memory-usage', "The JVM's heap."),
  'non-heap-memory-usage': usage('non-heap-memory-usage', "The JVM's other pools."),
  'object-name': objectName('Memory'),
};

export const JVM_THREADING: Attributes = {
  'thread-count': count('thread-count', 'INT', 'How many threads the JVM has.'),
  'peak-thread-count': count('peak-thread-count', 'INT', 'The most that it has had.'),
  'daemon-thread-count': count('daemon-thread-count', 'INT', 'How many of them are daemons.'),
  'total-started-thread-count': count('total-started-thread-count', 'LONG', 'How many it has started.'),
  'object-name': objectName('Threading'),
};

function usage(name: string, description: string): AttributeDefinition {
  const fields = Object.entries(SIZES).map(
    ([size, meaning]) => [size, { type: 'LONG', description: meaning }] as const,
  );
  return {
    type: 'OBJECT',
    description,
    runtime: true,
    fields: Object.fromEntries(fields),
    read: async (place) => {
      const found = field(await answerOf(place, 'memory'), name);
      if (!isObject(found)) return null;
      return Object.fromEntries(Object.keys(SIZES).map((size) => [size, asLong(field(found, size))]));
    },
  };
}

function count(name: string, type: 'INT' | 'LONG', description: string): AttributeDefinition {
  return {
    type,
    description,
    runtime: true,
    read: async (place) => {
      const found = field(await answerOf(place, 'threading'), name);
      return type === 'LONG' ? asLong(found) : found;
    },
  };
}

function answerOf(place: Place, bean: BeanName): Promise<Value> {
  const answer = ANSWERS.get(place) ?? ask(place, bean);
  ANSWERS.set(place, answer);
  return answer;
}

/** A JVM that hangs must not fail a read of the whole domain. */
async function ask(place: Place, bean: BeanName): Promise<Value> {
  const address: Value = [{ 'core-service': 'platform-mbean' }, { type: bean }];
  const operation = { operation: 'read-resource', address, 'include-runtime': true };
  const response = await place.scope.servers?.ask(nameOf(serverPlace(place)), operation).catch(() => null);
  return field(response, 'result');
}

function asLong(value: Value): Value {
  return typeof value === 'number' ? long(value) : value;
}
