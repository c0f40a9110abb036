import { isAbsolute, join } from 'node:path';
import type { Streams } from './terminal/output.ts';

/** Where the CLI keeps a file of its user's. A user with no home has none. */
export function stateFile({ XDG_STATE_HOME, HOME }: Streams['env'], name: string): string | undefined {
  const usual = HOME ? join(HOME, '.local', 'state') : undefined;
  const folder = XDG_STATE_HOME && isAbsolute(XDG_STATE_HOME) ? XDG_STATE_HOME : usual;
  return folder && join(folder, 'reeve', name);
}
