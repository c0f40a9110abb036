import { BATCH_EDITING_COMMANDS } from './batch-editing.ts';
import { BATCH_COMMANDS } from './batch.ts';
import { BLOCK_COMMANDS } from './blocks.ts';
import type { Command } from './command.ts';
import { RESOURCE_COMMANDS } from './resources.ts';
import { GREP } from './grep.ts';
import { HOST_COMMANDS } from './hosts.ts';
import { MODULE } from './module.ts';
import { NAVIGATION_COMMANDS } from './navigation.ts';
import { READING_COMMANDS } from './reading.ts';
import { SESSION_COMMANDS } from './session.ts';
import { VARIABLE_COMMANDS } from './variables.ts';

export const SCRIPT_COMMANDS: readonly Command[] = [
  ...RESOURCE_COMMANDS,
  MODULE,
  ...HOST_COMMANDS,
  ...NAVIGATION_COMMANDS,
  ...READING_COMMANDS,
  ...BATCH_COMMANDS,
  ...BATCH_EDITING_COMMANDS,
  ...VARIABLE_COMMANDS,
  ...BLOCK_COMMANDS,
  GREP,
  ...SESSION_COMMANDS,
];
