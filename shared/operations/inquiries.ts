import type { OperationDefinition } from '../model/definition.ts';
import { RESOLVE_EXPRESSION, RESOLVE_INTERNET_ADDRESS, RESOLVE_ON_DOMAIN } from './inquiries/resolving.ts';
import { VALIDATE_ADDRESS, VALIDATE_OPERATION } from './inquiries/validating.ts';

type Operations = Readonly<Record<string, OperationDefinition>>;

export const DOMAIN_INQUIRIES: Operations = {
  'validate-address': VALIDATE_ADDRESS,
  'validate-operation': VALIDATE_OPERATION,
  'resolve-expression-on-domain': RESOLVE_ON_DOMAIN,
};

export const HOST_INQUIRIES: Operations = {
  'validate-address': VALIDATE_ADDRESS,
  'resolve-expression': RESOLVE_EXPRESSION,
  'resolve-expression-on-domain': RESOLVE_ON_DOMAIN,
  'resolve-internet-address': RESOLVE_INTERNET_ADDRESS,
};

export const SERVER_INQUIRIES: Operations = { 'validate-address': VALIDATE_ADDRESS };
