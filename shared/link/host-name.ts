import { folderNameFault } from '../definitions/folder-name.ts';
import { Refusal } from '../errors.ts';

/** A host's name stands in addresses, in `HOST/SERVER` and in log lines. */
export function checkHostName(name: string): void {
  const fault = folderNameFault(name);
  if (fault === undefined) return;
  throw new Refusal(
    `A host cannot be named ${JSON.stringify(name)}: ${fault}. Choose another with -Djboss.host.name=NAME.`,
  );
}
