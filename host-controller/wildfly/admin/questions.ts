// What is put to an admin-only server, and what its responses mean for a profile.
import { operationValue } from '../../../shared/engine/request.ts';
import { formatAddress } from '../../../shared/model/address.ts';
import { type AdminModel, type AdminOutcome, ChangeRefused } from '../../../shared/model/admin-servers.ts';
import { type Answer, type Operation, OperationError } from '../../../shared/model/operation.ts';
import { field, type Value, type ValueObject } from '../../../shared/values/value.ts';
import { type Connection, failureText, TYPED } from '../connection.ts';
import { step } from '../differences.ts';
import { ENDPOINT } from '../endpoint.ts';
import { ELYTRON, namesEndpoint, RESERVED, subsystemsIn, withoutEndpoint } from './endpoint-filter.ts';

export const PATIENCE = 300_000;

/**
 * Elytron starts its services even here, and lacks the files and variables of a real server. Only what
 * is wrong with the model is a reason to refuse.
 */
const HEADERS = { 'rollback-on-runtime-failure': false };

export async function read(connection: Connection, operation: Operation): Promise<Answer> {
  if (operation.address.some(([, name]) => name === ENDPOINT))
    throw new OperationError(`WFLYCTL0216: ${formatAddress(operation.address)} does not exist. ${RESERVED}`);
  const response = await connection.send(operationValue(operation), PATIENCE, TYPED);
  if (response.outcome !== 'success') throw new OperationError(causeOf(response));
  return answerOf(operation, response);
}

/** Runs the operations, and then `removals`, as one composite. After a ChangeRefused the server is as it was. */
export async function change(
  connection: Connection,
  { subsystems }: AdminModel,
  operations: readonly Operation[],
  removals: readonly ValueObject[],
): Promise<AdminOutcome> {
  const reserved = operations.findIndex(namesEndpoint);
  if (reserved >= 0) throw new ChangeRefused(reserved, RESERVED);
  const hadElytron = Object.hasOwn(subsystems, ELYTRON);
  const adding = hadElytron ? -1 : operations.findIndex(addsElytron);
  const forServers = operations.map((operation, index) =>
    index === adding ? asWrites(operation) : operation,
  );

  const before = await subsystemsOf(connection, hadElytron);
  const steps = [...forServers.map(operationValue), ...removals];
  const response = await connection.send(
    { ...step([], 'composite', { steps }), 'operation-headers': HEADERS },
    PATIENCE,
    TYPED,
  );
  const responses = steps.map((_, index) => field(response.result, `step-${index + 1}`));
  if (response.outcome !== 'success') {
    const index = responses.findIndex((each) => field(each, 'failure-description') !== null);
    throw new ChangeRefused(index, causeOf(responses[index] ?? response));
  }
  return {
    answers: operations.map((operation, index) =>
      index === adding ? {} : answerOf(operation, responses[index] ?? null),
    ),
    forServers,
    before,
    after: await subsystemsOf(connection, hadElytron || adding >= 0),
  };
}

async function subsystemsOf(connection: Connection, withElytron: boolean): Promise<Map<string, string>> {
  const xml = await connection.run(step([], 'read-config-as-xml'), PATIENCE);
  const subsystems = subsystemsIn(typeof xml === 'string' ? xml : '');
  if (!withElytron) subsystems.delete(ELYTRON);
  return subsystems;
}

function addsElytron({ name, address }: Operation): boolean {
  return name === 'add' && address.length === 1 && address[0]?.[1] === ELYTRON;
}

/** Every server has the subsystem already, for its endpoint. */
function asWrites({ address, parameters }: Operation): Operation {
  const writes = Object.entries(parameters).map(([name, value]) =>
    step(address, 'write-attribute', { name, value }),
  );
  const steps = [step(address, 'read-children-types'), ...writes];
  return { name: 'composite', address: [], parameters: { steps }, headers: {} };
}

/** Its other headers tell of this server's own state, such as that it needs a reload. */
function answerOf({ address }: Operation, response: Value): Answer {
  const result = field(response, 'result');
  const warnings = field(field(response, 'response-headers'), 'warnings');
  const hasResult = Object.hasOwn(Object(response) as object, 'result');
  return {
    ...(hasResult && { result: address[0]?.[1] === ELYTRON ? withoutEndpoint(result) : result }),
    ...(warnings !== null && { headers: { warnings } }),
  };
}

function causeOf(response: Value): string {
  return failureText(field(response, 'failure-description'));
}
