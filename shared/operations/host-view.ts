import type { ResourceDefinition } from '../model/definition.ts';

export const HOST_VIEWS: readonly ResourceDefinition[] = [];
