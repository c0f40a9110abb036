import { join } from 'node:path';
import type { MethodDefinition, ServiceDefinition } from '@grpc/grpc-js';
import { loadSync, type PackageDefinition } from '@grpc/proto-loader';
import protobuf from 'protobufjs/minimal.js';
import { HOME } from '../installation.ts';

// Each level of a value is three messages deep, so the default of 100 would stop at 33 levels. This
// leaves room for the deepest value that a user may send, inside the model and an answer about it.
const RECURSION_LIMIT = 512;
Object.assign(protobuf.util, { recursionLimit: RECURSION_LIMIT });
Object.assign(protobuf.Reader, { recursionLimit: RECURSION_LIMIT });

const PACKAGE = 'reeve.v1';
const loaded = new Map<string, PackageDefinition>();

/** A service of a file in `proto/`, as in `loadService('management.proto', 'Management')`. */
export function loadService(file: string, name: string): ServiceDefinition {
  const definitions = loaded.get(file) ?? loadFile(file);
  loaded.set(file, definitions);
  const service = definitions[`${PACKAGE}.${name}`] ?? definitions[name];
  if (!service || 'format' in service) throw new Error(`proto/${file} has no service ${name}`);
  return service;
}

/** A method by its name in the proto file. */
export function methodOf<Request, Response>(
  service: ServiceDefinition,
  name: string,
): MethodDefinition<Request, Response> {
  const method = service[name];
  if (!method) throw new Error(`there is no method ${name} among ${Object.keys(service).join(', ')}`);
  return method as MethodDefinition<Request, Response>;
}

function loadFile(file: string): PackageDefinition {
  return loadSync(file, {
    includeDirs: [join(HOME, 'proto')],
    oneofs: true,
    defaults: true,
    longs: String,
    enums: String,
  });
}
