import type { Shell } from '../shell.ts';
import type { LiveModel } from './live-model.ts';

export interface Context {
  readonly shell: Shell;
  readonly model: LiveModel;
}
