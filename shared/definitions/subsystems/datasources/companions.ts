import type { Resource } from '../../../model/resource.ts';
import { orNull } from '../../../xml/codecs.ts';
import { field } from '../../../values/value.ts';

const PLUGINS = ['exception-sorter', 'stale-connection-checker', 'valid-connection-checker'];

/** Attributes that mean nothing without another. */
const COMPANIONS: readonly (readonly [string, string])[] = [
  ...PLUGINS.map((name) => [`${name}-module`, `${name}-class-name`] as const),
  ...[...PLUGINS, 'reauth-plugin', 'recovery-plugin'].map(
    (name) => [`${name}-properties`, `${name}-class-name`] as const,
  ),
  ['password', 'user-name'],
  ['recovery-password', 'recovery-username'],
  ['capacity-incrementer-properties', 'capacity-incrementer-class'],
  ['capacity-decrementer-properties', 'capacity-decrementer-class'],
  ['connection-listener-property', 'connection-listener-class'],
];

export function companionFault({ attributes }: Resource): string | undefined {
  const isSet = (name: string): boolean => orNull(field(attributes, name)) !== null;
  const alone = COMPANIONS.find(([name, companion]) => isSet(name) && !isSet(companion));
  return alone && `'${alone[0]}' needs '${alone[1]}'`;
}
