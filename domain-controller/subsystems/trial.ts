// One composite on one profile's admin-only server.
import { isDeepStrictEqual } from 'node:util';
import { type ActiveScope, Cancelled } from '../../shared/activities.ts';
import { withWarnings } from '../../shared/engine/warnings.ts';
import { Refusal } from '../../shared/errors.ts';
import {
  type AdminModel,
  type AdminOutcome,
  type AdminServers,
  ChangeRefused,
  NoAdminServer,
} from '../../shared/model/admin-servers.ts';
import type { Answer, Operation } from '../../shared/model/operation.ts';
import { type Resource, withResource } from '../../shared/model/resource.ts';
import { withIncludes } from '../../shared/spec/includes.ts';
import { isWrite, type Step, StepFailure } from '../requests/steps.ts';
import { modelOf, ownSubsystems, surroundingsOf, withoutProfile } from './profile.ts';
import { forWildFly, inProfile } from './reads.ts';
import { layoutOf, spliced } from './splice.ts';

export interface Trial {
  readonly profile: string;
  /** On this profile and on those that it includes. */
  readonly steps: readonly [Step, ...Step[]];
  /** The domain at the start of the request, whose surroundings the subsystems are known to fit. */
  readonly base: Resource;
  /** With the request's other steps applied. */
  readonly domain: Resource;
}

export interface Verdict {
  readonly domain: Resource;
  readonly answers: ReadonlyMap<Step, Answer>;
  readonly forServers: ReadonlyMap<Step, Operation>;
}

interface Asked {
  readonly question: unknown;
  readonly outcome: AdminOutcome;
}

/** A request is drafted again whenever the domain has moved, mostly for a change that is nothing to do with it. */
const asked = new WeakMap<Step, Map<string, Asked>>();

export async function tryOut(trial: Trial, servers: AdminServers, scope: ActiveScope): Promise<Verdict> {
  const { profile, steps, base, domain } = trial;
  const [first] = steps;
  const now = modelOf(domain, profile);
  const { extensions } = now.surroundings;
  const earlier = surroundingsOf(base, profile);
  const model = {
    ...now,
    surroundings: { ...earlier, extensions: [...new Set([...earlier.extensions, ...extensions])] },
  };
  const change = { operations: steps.map(operationOf), surroundings: now.surroundings };
  const question = [model, change];
  const known = asked.get(first) ?? new Map<string, Asked>();
  asked.set(first, known);
  const conclude = (outcome: AdminOutcome): Verdict & { model: AdminModel } => {
    known.set(profile, { question, outcome });
    const verdict = verdictOf(trial, outcome, scope);
    return { ...verdict, model: modelOf(verdict.domain, profile) };
  };

  try {
    const last = known.get(profile);
    if (last && isDeepStrictEqual(last.question, question)) return conclude(last.outcome);
    return await servers.change(model, change, conclude, scope.activity);
  } catch (error) {
    if (error instanceof NoAdminServer && steps.every((step) => removesSubsystem(domain, step)))
      return removedUnasked(trial);
    if (!(error instanceof Refusal) || error instanceof Cancelled) throw error;
    throw new StepFailure((error instanceof ChangeRefused && steps[error.index]) || first, error.message);
  }
}

function operationOf(step: Step): Operation {
  try {
    return isWrite(step) ? withoutProfile(step.operation) : forWildFly(step.operation);
  } catch (error) {
    throw error instanceof Refusal ? new StepFailure(step, error.message) : error;
  }
}

/** An operation may alter a subsystem other than its own, as `migrate` does, so all are compared. */
function verdictOf({ profile, steps, domain }: Trial, outcome: AdminOutcome, { file }: ActiveScope): Verdict {
  const layout = layoutOf(file);
  const profiles = withIncludes(domain, 'profile', profile);
  const warnings: string[] = [];
  let next = domain;
  for (const name of new Set([...outcome.before.keys(), ...outcome.after.keys()])) {
    const added = steps.findLast(
      ({ operation }) => operation.address[1]?.[1] === name && operation.name === 'add',
    );
    const old = profiles.find((each) => ownSubsystems(domain, each).has(name));
    const owner = added?.operation.address[0]?.[1] ?? old ?? profile;
    if (old !== undefined && old !== owner)
      next = spliced(next, [old, name], { ...outcome, after: new Map() }, layout).domain;
    const result = spliced(next, [owner, name], outcome, layout);
    next = result.domain;
    warnings.push(...result.warnings);
  }
  const answers = steps.map((step, index) => {
    const given = inProfile(step.operation, outcome.answers[index] ?? {});
    return [step, withWarnings(given, step === steps.find(isWrite) ? warnings : [])] as const;
  });
  const forServers = steps.flatMap((step, index) => {
    const operation = outcome.forServers[index];
    return operation && isWrite(step) ? [[step, operation] as const] : [];
  });
  return { domain: next, answers: new Map(answers), forServers: new Map(forServers) };
}

function removesSubsystem(domain: Resource, { operation: { name, address } }: Step): boolean {
  const [profile = '', subsystem = ''] = address.map(([, each]) => each);
  return name === 'remove' && address.length === 2 && ownSubsystems(domain, profile).has(subsystem);
}

/** The subsystem may be the very reason that WildFly does not boot. */
function removedUnasked({ steps, domain }: Trial): Verdict {
  const warning = 'WildFly did not boot with this profile, so nothing has checked the removal.';
  return {
    domain: steps.reduce((tree, { operation }) => withResource(tree, operation.address, undefined), domain),
    answers: new Map(steps.map((step) => [step, withWarnings({}, [warning])])),
    forServers: new Map(steps.map((step) => [step, withoutProfile(step.operation)])),
  };
}
