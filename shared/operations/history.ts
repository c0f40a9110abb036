import type { OperationDefinition } from '../model/definition.ts';

export const HISTORY_OPERATIONS: Readonly<Record<string, OperationDefinition>> = {};
