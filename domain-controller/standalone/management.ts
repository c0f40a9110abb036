import { STANDALONE } from '../../shared/definitions/standalone/server.ts';
import { kindOf } from '../../shared/engine/engine.ts';
import { operationValue } from '../../shared/engine/request.ts';
import { Refusal } from '../../shared/errors.ts';
import type { Management, Page, Progress, Start } from '../../shared/management/management.ts';
import type { Operation } from '../../shared/model/operation.ts';
import type { Caller } from '../../shared/model/scope.ts';
import { field, type Value, type ValueObject } from '../../shared/values/value.ts';
import { type Question, questionIn } from '../dry-run/question.ts';
import { failure } from '../requests/failures.ts';
import { leavesOf, numbered, parseSteps, type Step } from '../requests/steps.ts';
import { standaloneDryRun } from './dry-run.ts';
import { hasSucceeded, outerResponse } from './responses.ts';
import { isPlainRead, isPlainWrite, isSet, outerAddress, type Route, routed, routeOf } from './routes.ts';
import { mayKnowBetter, needsRunningFacts, withEnvironment, withRunningFacts } from './running-facts.ts';

export interface StandaloneManagementOptions {
  readonly domain: Management;
  /** Absent unless the server is a WildFly that has started. It is behind while a change waits for a reload. */
  readonly wildfly: () => 'current' | 'behind' | undefined;
  /** What the server would say otherwise, since it runs in a domain and from a generated file. */
  readonly environment: ValueObject;
  readonly openPage: NonNullable<Management['openPage']>;
  readonly scanners: { follow(): void; scan(name: string): Promise<void> };
}

const NO_DETACHING = 'A standalone server has no rollouts to follow, so leave the header detach out.';

/** One request's way to the domain. */
type Send = (operation: Operation, step?: Step) => Promise<ValueObject>;

/** Serves a standalone server's management port from the domain that runs it. */
export class StandaloneManagement implements Management {
  constructor(private readonly options: StandaloneManagementOptions) {}

  async execute(
    request: Value,
    caller: Caller,
    _onProgress?: (progress: Progress) => void,
    onStart?: (start: Start) => void,
  ): Promise<ValueObject> {
    const { domain, scanners } = this.options;
    const sender =
      (announce?: typeof onStart): Send =>
      async (operation, step = { operation }) =>
        outerResponse(await domain.execute(operationValue(operation), caller, undefined, announce), step);
    try {
      const root = withOuterAddresses(parseSteps(request));
      if (asksToDetach(root.operation)) return failure(NO_DETACHING);
      const question = questionIn(root);
      if (question) return await this.#dryRun(question, caller);
      const operations = leavesOf(root).map(({ operation }) => operation);
      if (operations.every(isPlainRead))
        return await this.#readAll(root, sender(root.steps ? undefined : onStart));
      const response = await sender(onStart)(await this.#inner(root, sender()), root);
      scanners.follow();
      if (!hasSucceeded(response)) return response;
      for (const operation of operations.filter(isScan)) await scanners.scan(operation.address[1]?.[1] ?? '');
      return response;
    } catch (error) {
      if (error instanceof Refusal) return failure(error.message);
      throw error;
    }
  }

  addContent(bytes: AsyncIterable<Uint8Array>, caller: Caller): Promise<string> {
    return this.options.domain.addContent(bytes, caller);
  }

  openPage(path: string, accept: string | undefined): Promise<Page> | undefined {
    return this.options.openPage(path, accept);
  }

  #dryRun(question: Question, caller: Caller): Promise<ValueObject> {
    const { domain, wildfly } = this.options;
    const execute = (request: Value): Promise<ValueObject> => domain.execute(request, caller);
    const through =
      (way: typeof execute): Send =>
      async (operation, step = { operation }) =>
        outerResponse(await way(operationValue(operation)), step);
    const inner = (root: Step): Promise<Operation> => this.#inner(withOuterAddresses(root), through(execute));
    // The running server knows nothing of the earlier changes.
    const behind = new StandaloneManagement({ ...this.options, wildfly: () => wildfly() && 'behind' });
    const respond = async (root: Step, dryly: typeof execute): Promise<ValueObject> =>
      leavesOf(root).every(({ operation }) => isPlainRead(operation))
        ? (question.earlier.length > 0 ? behind : this).#readAll(withOuterAddresses(root), through(dryly))
        : through(dryly)(await inner(root), root);
    return standaloneDryRun(question, { execute, inner, respond });
  }

  /** A read may take two answers, so those of a composite are asked one by one. */
  async #readAll({ operation, steps }: Step, send: Send): Promise<ValueObject> {
    if (!steps) return this.#read(operation, send);
    const responses: ValueObject[] = [];
    const { roles = null } = operation.headers;
    for (const given of steps) {
      const step: Step = {
        ...given,
        operation: { ...given.operation, headers: roles === null ? {} : { roles } },
      };
      responses.push(responses.every(hasSucceeded) ? await this.#readAll(step, send) : { outcome: null });
    }
    const result = numbered(responses, (response) => response);
    const failed = responses.findIndex((response) => !hasSucceeded(response));
    if (failed < 0) return { outcome: 'success', result };
    const cause = { [`Operation step-${failed + 1}`]: field(responses[failed], 'failure-description') };
    return failure({ 'The composite has failed at:': cause }, { result });
  }

  async #read(operation: Operation, send: Send): Promise<ValueObject> {
    const ask = (route: Route): Promise<ValueObject> => send(routed(operation, route));
    const [route, wildfly] = [routeOf(operation), this.options.wildfly()];
    // The profile's subsystems are read by a WildFly that has to be started for it. This one runs already.
    const isWildFlys = route === 'profile' && wildfly && operation.address[0]?.[1] !== 'runtime';
    if (isWildFlys && (wildfly === 'current' || isSet(operation, 'include-runtime'))) return ask('server');

    const own = await ask(route);
    if (route === 'server') return withEnvironment(operation, own, this.options.environment);
    if (!hasSucceeded(own)) {
      const mayKnow = route === 'model' && mayKnowBetter(operation, field(own, 'failure-description'));
      const running = mayKnow || (route === 'profile' && !isMissing(own)) ? await ask('server') : own;
      return hasSucceeded(running) ? running : own;
    }
    if (route !== 'model' || !needsRunningFacts(operation)) return own;
    const running = field(await ask('server'), 'result');
    return {
      ...own,
      result: withRunningFacts(operation, field(own, 'result'), running, wildfly !== undefined),
    };
  }

  async #inner({ operation, steps }: Step, send: Send): Promise<Operation> {
    if (!steps) return routed(operation, await this.#routeOfStep(operation, send));
    const inner: Value[] = [];
    for (const step of steps) inner.push(operationValue(await this.#inner(step, send)));
    return { ...operation, parameters: { ...operation.parameters, steps: inner } };
  }

  /** Only the server can say whether an operation of a subsystem changes its settings, or asks how it is doing. */
  async #routeOfStep(operation: Operation, send: Send): Promise<Route> {
    const route = routeOf(operation);
    if (route !== 'profile' || isPlainWrite(operation) || isPlainRead(operation)) return route;
    const { address, name } = operation;
    const question = { address, name: 'read-operation-description', parameters: { name }, headers: {} };
    const description = field(await send(routed(question, 'server')), 'result');
    return ['read-only', 'runtime-only'].some((flag) => field(description, flag) === true) ? 'server' : route;
  }
}

function withOuterAddresses({ operation, steps }: Step): Step {
  return {
    operation: { ...operation, address: outerAddress(operation.address) },
    steps: steps?.map(withOuterAddresses),
  };
}

function asksToDetach({ headers: { detach } }: Operation): boolean {
  return detach === true || (typeof detach === 'string' && detach.toLowerCase() === 'true');
}

function isScan(operation: Operation): boolean {
  return operation.name === 'run-scan' && kindOf(STANDALONE, operation) === 'runtime';
}

/** A server that waits for a reload still has what was removed. */
function isMissing(response: ValueObject): boolean {
  const description = field(response, 'failure-description');
  return typeof description === 'string' && description.startsWith('WFLYCTL0216');
}
