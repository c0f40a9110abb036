import type { ResourceDefinition } from '../../model/definition.ts';
import { DATASOURCES } from './datasources/datasources.ts';
import { LOGGING } from './logging/logging.ts';
import { NAMING } from './naming.ts';
import { THREADS } from './threads.ts';
import { UNDERTOW } from './undertow/undertow.ts';
import { WEB } from './web.ts';

/** The subsystems of WildFly's that can be read and changed. */
export const SUBSYSTEMS: readonly ResourceDefinition[] = [
  DATASOURCES,
  LOGGING,
  NAMING,
  THREADS,
  UNDERTOW,
  WEB,
];
