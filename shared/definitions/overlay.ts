import type { ResourceDefinition } from '../model/definition.ts';

export const DOMAIN_OVERLAYS: readonly ResourceDefinition[] = [];
export const GROUP_OVERLAYS: readonly ResourceDefinition[] = [];
