import type { AttributeDefinition, Place } from '../../model/definition.ts';
import type { Value, ValueType } from '../../values/value.ts';

/** A runtime attribute that is measured only when it is read. */
export function gauge(
  type: ValueType,
  description: string,
  read: (place: Place) => Value | undefined,
): AttributeDefinition {
  return { type, description, runtime: true, read: (place) => read(place) ?? null };
}

export function longGauge(
  description: string,
  read: (place: Place) => number | undefined,
): AttributeDefinition {
  return gauge('LONG', description, (place) => long(read(place)));
}

export function long(number: number | undefined): bigint | null {
  return number === undefined || !Number.isFinite(number) ? null : BigInt(Math.round(number));
}

export function objectName(type: string): AttributeDefinition {
  return gauge('STRING', 'The name of the same bean in a JVM.', () => `java.lang:type=${type}`);
}
