import type { OperationDefinition } from '../model/definition.ts';

export const HOST_CONTROL: Readonly<Record<string, OperationDefinition>> = {};
