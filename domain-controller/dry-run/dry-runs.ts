import type { ActiveScope, Activity } from '../../shared/activities.ts';
import { isObject, type ValueObject } from '../../shared/values/value.ts';
import { Assumptions, keysOf } from './assumptions.ts';
import { type Question, stepsOf } from './question.ts';
import { Rehearsal, type RehearsalParts } from './rehearsal.ts';

/** Answers dry runs. They take no lock, and write nothing. */
export class DryRuns {
  readonly #assumptions = new Assumptions();

  constructor(private readonly parts: RehearsalParts) {}

  /** A refusal is the very response that the request would get. */
  async respond(question: Question, scope: ActiveScope, activity: Activity): Promise<ValueObject> {
    const requests = [...question.earlier, question.request];
    // What one caller's requests came to must not spare another the check.
    const { roles } = this.parts.authority.rightsOf(scope.caller);
    const keys = keysOf(requests).map((key) => JSON.stringify([key, roles]));
    const [known, done] = this.#assumptions.longest(this.parts.store.current().tree, keys.slice(0, -1));
    let assumption = {
      ...known,
      unsent: new Set([...known.unsent, ...question.unsent]) as ReadonlySet<string>,
    };
    for (let index = done; ; index++) {
      const rehearsal = new Rehearsal(this.parts, assumption, scope, activity);
      const response = await rehearsal.respond(stepsOf(requests[index] ?? null));
      const isLast = index === requests.length - 1;
      if (response.outcome !== 'success') return isLast ? response : overtaken(index, response);
      if (rehearsal.next) this.#assumptions.keep(keys[index] ?? '', (assumption = rehearsal.next));
      if (isLast) return withReport(response, rehearsal.report);
    }
  }
}

function withReport(response: ValueObject, report: ValueObject): ValueObject {
  const { result, 'response-headers': headers } = response;
  return {
    outcome: 'success',
    result: { ...report, ...(result !== undefined && { answer: result }) },
    ...(isObject(headers) && { 'response-headers': headers }),
  };
}

/** In a session this means that a real change has come in between. */
function overtaken(index: number, response: ValueObject): ValueObject {
  const heading = `Request ${index + 1}, which this dry run builds on, would fail:`;
  return { ...response, 'failure-description': { [heading]: response['failure-description'] ?? null } };
}
