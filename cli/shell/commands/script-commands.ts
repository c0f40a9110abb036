import { BATCH_COMMANDS } from './batch.ts';
import type { Command } from './command.ts';
import { NAVIGATION_COMMANDS } from './navigation.ts';
import { SESSION_COMMANDS } from './session.ts';

export const SCRIPT_COMMANDS: readonly Command[] = [
  ...BATCH_COMMANDS,
  ...NAVIGATION_COMMANDS,
  ...SESSION_COMMANDS,
];
