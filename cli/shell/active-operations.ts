import type { Start } from '../../shared/management/management.ts';
import type { Address } from '../../shared/model/address.ts';
import { field, isList, type Value } from '../../shared/values/value.ts';
import { plainText } from './results.ts';

/** Where a host lists the operations that it runs. */
export function operationsOn(host: string): Address {
  return [
    ['host', host],
    ['core-service', 'management'],
    ['service', 'management-operations'],
  ];
}

export function addressOfActive({ host, id }: Pick<Start, 'host' | 'id'>): Address {
  return [...operationsOn(host), ['active-operation', id]];
}

export interface Wait {
  readonly what: string;
  readonly host: string | null;
  readonly milliseconds: number;
}

/** Reads the attribute `waiting-for`. */
export function waitsIn(attribute: Value): Wait[] {
  return (isList(attribute) ? attribute : []).map((wait) => {
    const host = field(wait, 'host');
    return {
      what: plainText(field(wait, 'what')),
      host: typeof host === 'string' ? host : null,
      milliseconds: millisecondsIn(field(wait, 'waiting-time')),
    };
  });
}

export function millisecondsIn(nanoseconds: Value): number {
  return Math.floor(Number(nanoseconds) / 1_000_000);
}
