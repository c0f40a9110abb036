import { type Address, formatAddress } from '../../../shared/model/address.ts';
import { type Scanner, unescape } from './scanner.ts';

/** A place in the model: a resource, or with `type` the list of its children of that type. */
export interface Path {
  readonly address: Address;
  readonly type?: string;
}

export const ROOT: Path = { address: [] };

/** Reads an absolute path, or one relative to `current`, up to a colon or the end. */
export function parsePath(scanner: Scanner, current: Path): Path {
  let path = scanner.take('/') ? ROOT : current;
  let awaitsName = false;
  while (!['', ':'].includes(scanner.peek())) {
    if (awaitsName) scanner.fail(`'${path.type}' has no name`, scanner.position - 1, 'Write type=name.');
    const namesType = !scanner.rest.startsWith('.');
    path = parseStep(scanner, path);
    awaitsName = namesType && path.type !== undefined;
    if (!scanner.take('/')) break;
  }
  if (!['', ':'].includes(scanner.peek())) {
    scanner.fail(`Unexpected '${scanner.peek()}'`, undefined, 'Quote a name that has spaces or any of / : =');
  }
  return path;
}

export function formatPath({ address, type }: Path): string {
  if (type === undefined) return formatAddress(address);
  return `${address.length > 0 ? formatAddress(address) : ''}/${type}`;
}

function parseStep(scanner: Scanner, path: Path): Path {
  const { address, type } = path;
  const start = scanner.position;
  const dots = scanner.match(/^(\.\.|\.type|\.)(?=[\s/:]|$)/);
  if (dots === '.') return path;
  if (dots && type !== undefined) return dots === '..' ? { address } : path;
  if (dots) {
    const last = address.at(-1) ?? scanner.fail('The path leads above the root', start);
    return { address: address.slice(0, -1), ...(dots === '.type' && { type: last[0] }) };
  }
  const word = parseName(scanner);
  if (type !== undefined) return { address: [...address, [type, word]] };
  if (!scanner.take('=') || scanner.peek() === '') return { address, type: word };
  return { address: [...address, [word, parseName(scanner)]] };
}

function parseName(scanner: Scanner): string {
  const name =
    scanner.peek() === '"' ? scanner.quoted() : unescape(scanner.match(/^(?:[^\s/:="\\]|\\.)+/s) ?? '');
  return name === '' ? scanner.fail('Expected a name') : name;
}
