// How a request asks for a dry run. Whoever means one must never get the real thing, so a slip is refused.
import { field, isList, type Value } from '../values/value.ts';
import { entriesOf } from '../values/conform.ts';

/** The name of the operation and of the header. */
export const DRY = 'dry-run';

export const HOW_TO_ASK = `Nothing was done. For a dry run, send "operation-headers": {"${DRY}": true} in the request, or {${DRY}} in the CLI.`;

/** Also as `dryRun`, `dry_run` or `--dry-run`. */
export function resemblesDryRun(name: string): boolean {
  return /^-*(?:x-|operation-header-)?dry[-_. ]?run$/i.test(name);
}

/** Whether operation headers ask for a dry run. What is not plainly false does. */
export function asksForDryRun(headers: Value): boolean {
  const value = entriesOf(headers ?? {})?.findLast(([name]) => name === DRY)?.[1] ?? null;
  return value !== null && value !== false && !(typeof value === 'string' && /^false$/i.test(value));
}

/** Whether a request or any of its steps asks for one. */
export function mentionsDryRun(request: Value): boolean {
  const steps = field(request, 'steps');
  return (
    field(request, 'operation') === DRY ||
    asksForDryRun(field(request, 'operation-headers')) ||
    (isList(steps) && steps.some(mentionsDryRun))
  );
}
