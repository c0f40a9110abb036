import type { OperationDefinition } from '../model/definition.ts';

export const PROFILE_OPERATIONS: Readonly<Record<string, OperationDefinition>> = {};
