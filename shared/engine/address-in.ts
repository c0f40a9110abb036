import type { Address, AddressStep } from '../model/address.ts';

const STEP = /\/([\w-]+)=("(?:[^"\\]|\\.)*"|[^\s/:="\\(){},]*[^\s/:="\\(){},.])/g;
const ADDRESS = new RegExp(`(?:${STEP.source})+`);

/** The first address that a message names. Faults of the model name their resource before any other. */
export function addressIn(message: string): Address {
  const steps = ADDRESS.exec(message)?.[0].matchAll(STEP) ?? [];
  return Array.from(steps, ([, type = '', name = '']): AddressStep => [type, unquoted(name)]);
}

function unquoted(name: string): string {
  return name.startsWith('"') ? name.slice(1, -1).replace(/\\(.)/g, '$1') : name;
}
