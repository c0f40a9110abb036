// A dry run, as a standalone server's port takes and answers it.
import { operationValue } from '../../shared/engine/request.ts';
import type { Operation } from '../../shared/model/operation.ts';
import { reword, SERVER_NAME } from '../../shared/standalone/names.ts';
import { field, isList, isObject, type Value, type ValueObject } from '../../shared/values/value.ts';
import { DRY, type Question, stepsOf } from '../dry-run/question.ts';
import type { Step } from '../requests/steps.ts';

type Execute = (request: Value) => Promise<ValueObject>;

/** How the port treats a request, given the way to the domain. */
export interface Routing {
  readonly execute: Execute;
  /** The domain's operation for a change. */
  readonly inner: (request: Step) => Promise<Operation>;
  readonly respond: (request: Step, execute: Execute) => Promise<ValueObject>;
}

export async function standaloneDryRun(question: Question, routing: Routing): Promise<ValueObject> {
  const earlier: Value[] = [];
  for (const request of question.earlier) earlier.push(operationValue(await routing.inner(stepsOf(request))));
  const unsent = question.unsent.map((hash) => Buffer.from(hash, 'hex'));
  let report: ValueObject = {};
  const dryly: Execute = async (request) => {
    const operations = [...earlier, request];
    const response = await routing.execute({ operation: DRY, operations, 'unsent-content': unsent });
    const { result, ...envelope } = response;
    if (response.outcome !== 'success' || !isObject(result)) return response;
    const { answer, ...rest } = result;
    report = { ...report, ...rest };
    return { ...envelope, ...(answer !== undefined && answer !== null && { result: answer }) };
  };
  const response = await routing.respond(stepsOf(question.request), dryly);
  if (response.outcome !== 'success') return response;
  const { result } = response;
  return { ...response, result: { ...outerReport(report), ...(result !== undefined && { answer: result }) } };
}

/** One server has no order, and no user sees the names of its host and its group. */
function outerReport(report: ValueObject): ValueObject {
  const parts = Object.entries(report).flatMap(([key, items]): [string, Value][] => {
    if (key === 'order' || !isList(items)) return [];
    return [[key, items.map(key === 'servers' ? outerServer : outerText)]];
  });
  return Object.fromEntries(parts);
}

function outerServer(server: Value): Value {
  const kept = ['effect', 'deployments', 'down'].map((key): [string, Value] => [key, field(server, key)]);
  return { server: SERVER_NAME, ...Object.fromEntries(kept) };
}

function outerText(item: Value): Value {
  return typeof item === 'string' ? reword(item) : item;
}
