import type { OperationDefinition } from '../model/definition.ts';

export const DOMAIN_INQUIRIES: Readonly<Record<string, OperationDefinition>> = {};
export const HOST_INQUIRIES: Readonly<Record<string, OperationDefinition>> = {};
export const SERVER_INQUIRIES: Readonly<Record<string, OperationDefinition>> = {};
