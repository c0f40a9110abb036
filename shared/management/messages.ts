import type { ServiceDefinition } from '@grpc/grpc-js';
import { loadService } from '../rpc/protos.ts';
import type { WireValue } from '../rpc/values.ts';
import type { Progress, Start } from './management.ts';

/** The messages of proto/management.proto. */
export interface ExecuteRequest {
  readonly request: WireValue | null;
}

export interface ExecuteEvent {
  readonly start?: Start;
  readonly progress?: Progress;
  readonly response?: WireValue;
}

export interface UploadResponse {
  readonly hash: string;
}

export function managementDefinition(): ServiceDefinition {
  return loadService('management.proto', 'Management');
}
