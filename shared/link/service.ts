import type { ServiceDefinition } from '@grpc/grpc-js';
import { loadService } from '../rpc/protos.ts';

export function hostsService(): ServiceDefinition {
  return loadService('hosts.proto', 'reeve.v1.Hosts');
}
