import type { ResourceDefinition } from '../../model/definition.ts';

export const SUBSYSTEMS: readonly ResourceDefinition[] = [];
