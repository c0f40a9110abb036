import type { HostSettings } from '../../shared/spec/controller-settings.ts';
import type { Parts } from './parts.ts';
import type { Setup } from './setup.ts';
import type { Station } from './station.ts';

export interface Backup {
  /** Every address of the master has been tried in vain, once more. */
  masterUnreachable(): void;
  close(): Promise<void>;
}

export function openBackup(..._: [Setup, Station, Parts, HostSettings]): Promise<Backup | undefined> {
  return Promise.resolve(undefined);
}
