import { Refusal } from '../errors.ts';

/** A host's name stands in addresses, in `HOST/SERVER` and in log lines. */
export function checkHostName(name: string): void {
  if (name !== '*' && /^[^/\p{Cc}]{1,255}$/u.test(name)) return;
  throw new Refusal(
    `${JSON.stringify(name)} cannot be a host's name: it needs 1 to 255 characters, with no slash or ` +
      'control character, and is not *. Choose another with -Djboss.host.name=NAME.',
  );
}
