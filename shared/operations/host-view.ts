import type { ResourceDefinition } from '../model/definition.ts';
import { HOST_ENVIRONMENT } from './host-view/environment.ts';
import { HOST_PLATFORM } from './host-view/platform.ts';

/** What a host shows of itself beside its configuration. */
export const HOST_VIEWS: readonly ResourceDefinition[] = [HOST_ENVIRONMENT, HOST_PLATFORM];
