import type { ConfigurationFile } from '../../shared/storage/configuration-file.ts';
import type { Parts } from './parts.ts';
import type { Setup } from './setup.ts';
import type { Station } from './station.ts';

export interface CleanUp {
  close(): Promise<void>;
}

export function startCleanUp(..._: [Setup, Station, Parts, ConfigurationFile]): CleanUp | undefined {
  return undefined;
}
