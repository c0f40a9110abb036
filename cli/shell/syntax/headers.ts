import { messageOf } from '../../../shared/errors.ts';
import { parsePlan } from '../../../shared/rollout/plan.ts';
import type { Value, ValueObject } from '../../../shared/values/value.ts';
import type { Scanner } from './scanner.ts';
import { parseString } from './value.ts';

export interface Headers {
  /** Every header but the rollout plan. */
  readonly plain: ValueObject;
  readonly rollout?: Rollout;
}

export interface Rollout {
  /** The name of a stored plan, on top of which `plan` is laid. */
  readonly stored?: string;
  readonly plan: ValueObject;
}

export const NO_HEADERS: Headers = { plain: {} };

type Setting = readonly [name: string, value: Value];

/** Reads `{rollout a^b,c; name=value; flag}`. Values stay strings, which is how WildFly's CLI sends them. */
export function parseHeaders(scanner: Scanner): Headers {
  const plain: Setting[] = [];
  let rollout: Rollout | undefined;
  scanner.expect('{');
  while (!scanner.take('}')) {
    if (scanner.peek() === '') scanner.fail(`Expected '}'`);
    const start = scanner.position;
    if (scanner.match(/^rollout(?=[\s;}])/)) {
      if (rollout) scanner.fail('There is a second rollout plan', start);
      rollout = parseRollout(scanner);
    } else {
      plain.push(parseSetting(scanner, /[;}]/));
    }
    if (scanner.peek() !== '}') scanner.expect(';', `';' or '}'`);
  }
  return { plain: unique(scanner, plain), ...(rollout && { rollout }) };
}

function parseRollout(scanner: Scanner): Rollout {
  scanner.peek();
  const start = scanner.position;
  const stored = scanner.match(/^(id|name)\s*=/)
    ? parseName(scanner, 'the name of a stored plan')
    : undefined;
  const settings: Setting[] = stored === undefined ? [['in-series', parseSeries(scanner)]] : [];
  while (!['', ';', '}'].includes(scanner.peek())) settings.push(parseSetting(scanner, /[\s;}]/));
  const plan = unique(scanner, settings);
  if (stored !== undefined) return { stored, plan };
  try {
    parsePlan(plan);
  } catch (error) {
    scanner.fail('There is a faulty plan', start, messageOf(error));
  }
  return { plan };
}

function parseSeries(scanner: Scanner): Value {
  const steps: Value[] = [];
  do {
    const groups = [parseGroup(scanner)];
    while (scanner.take('^')) groups.push(parseGroup(scanner));
    steps.push({ [groups.length > 1 ? 'concurrent-groups' : 'server-group']: unique(scanner, groups) });
  } while (scanner.take(','));
  return steps;
}

/** `canary` alone means one server. */
function parseGroup(scanner: Scanner): Setting {
  const name = parseName(scanner, 'a server group');
  const policy = scanner.take('(') ? scanner.items(')', () => parseSetting(scanner, /[,);}]/)) : [];
  const counted = policy.map(([key, value]): Setting => [
    key,
    key === 'canary' && value === 'true' ? '1' : value,
  ]);
  return [name, policy.length > 0 ? unique(scanner, counted) : null];
}

function parseSetting(scanner: Scanner, stop: RegExp): Setting {
  const negated = scanner.take('!');
  const name = parseName(scanner, 'a name');
  if (negated || !scanner.take('=')) return [name, String(!negated)];
  const value = scanner.stretch(stop);
  return [name, value.rest === '' ? scanner.fail(`Expected a value for ${name}`) : parseString(value)];
}

function parseName(scanner: Scanner, wanted: string): string {
  const name = scanner.peek() === '"' ? scanner.quoted() : scanner.match(/^[^\s(){},;^="]+/);
  return name || scanner.fail(`Expected ${wanted}`);
}

/** An object would silently keep only the last of two settings with one name. */
function unique(scanner: Scanner, settings: readonly Setting[]): ValueObject {
  const seen = new Set<string>();
  for (const [name] of settings) {
    if (seen.has(name)) scanner.fail(`'${name}' is given twice in the part that ends`);
    seen.add(name);
  }
  return Object.fromEntries(settings);
}
