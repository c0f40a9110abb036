// How a domain carries a standalone server's operations: each is one step of its own requests and transactions.
import { withAttributes } from '../../engine/attributes.ts';
import { kindOf, runOperation } from '../../engine/engine.ts';
import { noSuchResource } from '../../engine/errors.ts';
import { declarationAt, placeAt } from '../../engine/places.ts';
import { operationValue, parseOperation } from '../../engine/request.ts';
import { validateTree } from '../../engine/validate.ts';
import { messageOf } from '../../errors.ts';
import { formatAddress } from '../../model/address.ts';
import type {
  OperationDefinition,
  OperationKind,
  OperationResult,
  Place,
  ResourceDefinition,
} from '../../model/definition.ts';
import { type Operation, OperationError } from '../../model/operation.ts';
import { type Resource, resourceAt } from '../../model/resource.ts';
import type { Scope } from '../../model/scope.ts';
import { HOLDER, OWN, SCANNING } from '../../standalone/names.ts';
import { domainOf, serverIn } from '../../standalone/projection.ts';
import { type ResolvedServer, resolvedServer } from '../../standalone/resolved-server.ts';
import { Expression, field, isList, isObject, type Value, type ValueObject } from '../../values/value.ts';
import { STANDALONE } from './server.ts';

/** A deployment that a scanner has just given its content. */
export interface Scanned {
  readonly name: string;
  readonly scanner: string;
  readonly stamp: string;
}

const KINDS: readonly OperationKind[] = ['read', 'write', 'runtime'];

/** The engine stores content once for each Operation object, and a write may be run several times. */
const parsed = new WeakMap<object, Operation>();

export const STANDALONE_HOLDER: ResourceDefinition = {
  type: 'core-service',
  name: OWN,
  description: 'The model of a standalone server. A managed domain has none.',
  fixed: true,
  hidden: true,
  attributes: {},
  children: [
    {
      type: 'operation',
      description: 'An operation on that model, named for the log.',
      fixed: true,
      attributes: {},
      operations: Object.fromEntries(KINDS.map((kind) => [kind, carrier(kind)])),
    },
  ],
  check: (_, __, domain) => faultOf(serverIn(domain)),
};

/** The domain's operation that runs this one on the standalone server's model. */
export function carried(operation: Operation, scanned?: Scanned): Operation {
  return {
    name: kindOf(STANDALONE, operation),
    address: [...HOLDER, ['operation', `${formatAddress(operation.address)}:${operation.name}`]],
    parameters: {
      request: operationValue({ ...operation, headers: {} }),
      ...(scanned && { scanned: { ...scanned } }),
    },
    headers: operation.headers,
  };
}

function carrier(kind: OperationKind): OperationDefinition {
  return {
    description: `Runs an operation of the kind ${kind}.`,
    kind,
    addressOnly: true,
    parameters: {
      request: { type: 'OBJECT', description: 'The request.', required: true, unconverted: true },
      scanned: { type: 'OBJECT', description: 'The deployment that a scanner then owns.', unconverted: true },
    },
    run,
  };
}

async function run(
  { tree, scope }: Place,
  { request = null, scanned = null }: ValueObject,
): Promise<OperationResult> {
  if (!resourceAt(tree, HOLDER)) throw noSuchResource(HOLDER, 'This is a managed domain.');
  const operation = (isObject(request) ? parsed.get(request) : undefined) ?? parseOperation(request);
  if (isObject(request)) parsed.set(request, operation);
  // The engine would carry /host=… to the host before it looked at the declarations.
  declarationAt(STANDALONE, operation.address);
  const server = serverIn(tree);
  if (kindOf(STANDALONE, operation) === 'read') return read(server, operation, scopeOf(scope));
  const outcome = await runOperation(STANDALONE, server, operation, scopeOf(scope));
  return { ...outcome, tree: outcome.tree && domainOf(owned(outcome.tree, scanned, scope)) };
}

async function read(server: Resource, operation: Operation, scope: Scope): Promise<OperationResult> {
  const resolved = resolvedServer(server, scope.machine);
  const named = { ...server, attributes: { name: resolved.name, ...server.attributes } };
  const { 'resolve-expressions': resolves, ...parameters } = operation.parameters;
  const tree = operation.name === 'read-config-as-xml' ? server : named;
  const answer = await runOperation(STANDALONE, tree, { ...operation, parameters }, scope);
  if (resolves !== true && resolves !== 'true') return answer;
  return { ...answer, result: withoutExpressions(answer.result ?? null, resolved) };
}

/** One that cannot be resolved stays as it is. */
function withoutExpressions(value: Value, server: ResolvedServer): Value {
  if (isList(value)) return value.map((item) => withoutExpressions(item, server));
  if (isObject(value)) {
    return Object.fromEntries(
      Object.entries(value).map(([key, item]) => [key, withoutExpressions(item, server)]),
    );
  }
  if (!(value instanceof Expression)) return value;
  try {
    const text = server.root.resolver(value.text);
    return /^(true|false|-?[1-9]\d{0,8}|0)$/.test(text) ? (JSON.parse(text) as Value) : text;
  } catch (error) {
    if (error instanceof OperationError) return value;
    throw error;
  }
}

function owned(server: Resource, scanned: Value, scope: Scope): Resource {
  const name = field(scanned, 'name');
  if (typeof name !== 'string') return server;
  const root: Place = { tree: server, address: [], resource: server, definition: STANDALONE, scope };
  return withAttributes(placeAt(root, [['deployment', name]]), {
    owner: { subsystem: SCANNING, scanner: field(scanned, 'scanner') },
    stamp: field(scanned, 'stamp'),
  });
}

/** The controller's file takes the domain's tree. */
function scopeOf(scope: Scope): Scope {
  const { file } = scope;
  return {
    ...scope,
    file: file && {
      bytes: file.bytes,
      snapshots: file.snapshots,
      textOf: (server) => file.textOf(domainOf(server)),
      check: (server) => file.check(domainOf(server)),
    },
  };
}

/** The domain's own declarations check what it has of the server. These parts it has not. */
function faultOf(server: Resource): string | undefined {
  const children = STANDALONE.children?.filter(
    ({ type, name }) => type === 'core-service' || name === SCANNING,
  );
  try {
    validateTree({ ...STANDALONE, children }, server);
    return undefined;
  } catch (error) {
    if (error instanceof OperationError) return messageOf(error);
    throw error;
  }
}
