import type { OperationDefinition } from '../model/definition.ts';

export const UPLOAD_OPERATIONS: Readonly<Record<string, OperationDefinition>> = {};
