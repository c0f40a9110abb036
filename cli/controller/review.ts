import type { Logger } from 'pino';
import { unhonouredSecurity } from '../../shared/definitions/unhonoured-security.ts';
import { Refusal } from '../../shared/errors.ts';
import type { Resource } from '../../shared/model/resource.ts';

/** Says what a file asks for in vain, and refuses to run less securely than it says. */
export function review(
  { path, tree, notices }: { path: string; tree: Resource; notices: readonly string[] },
  log: Logger,
): void {
  const unsafe = unhonouredSecurity(tree);
  if (unsafe.length > 0)
    throw new Refusal([`${path} asks for security that Reeve cannot give:`, ...unsafe].join('\n  '));
  if (notices.length > 0)
    log.warn([`${path} has settings that are kept, and have no effect:`, ...notices].join('\n  '));
}

export function within<T>(file: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof Refusal ? new Refusal(`${file}: ${error.message}`) : error;
  }
}
