import { DOMAIN } from '../../shared/definitions/domain.ts';
import { validateTree } from '../../shared/engine/validate.ts';
import { Refusal } from '../../shared/errors.ts';
import { applyChanges, type Change, changesBetween } from '../../shared/model/changes.ts';
import type { Action, Answer } from '../../shared/model/operation.ts';
import { childrenOf, type Resource } from '../../shared/model/resource.ts';
import type { Scope } from '../../shared/model/scope.ts';
import { checkPortClaims } from '../../shared/spec/port-claims.ts';
import { dictated, dictationOf } from '../../shared/storage/dictation.ts';
import { isWrite, type Step, StepFailure } from '../requests/steps.ts';
import { checkDefaultPlans } from '../rollout/choice.ts';
import { withPlansHash } from '../store/stored-plans.ts';
import { answer } from '../subsystems/answer.ts';
import { SubsystemBatch } from '../subsystems/batch.ts';
import { groupsReached } from './reach.ts';

/** A request's steps on the domain, applied to one tree. Nothing has happened yet, so it may be dropped. */
export interface Draft {
  readonly base: Resource;
  /** The same object as `base` where nothing differs. */
  readonly tree: Resource;
  readonly changes: readonly Change[];
  readonly actions: readonly Action[];
  readonly answers: ReadonlyMap<Step, Answer>;
  readonly groups: ReadonlySet<string>;
  readonly groupsByStep: ReadonlyMap<Step, ReadonlySet<string>>;
}

export async function draft(base: Resource, steps: readonly Step[], scope: Scope): Promise<Draft> {
  let tree = base;
  let text: Uint8Array | undefined;
  const actions: Action[] = [];
  const answers = new Map<Step, Answer>();
  const groupsByStep = new Map<Step, ReadonlySet<string>>();
  const batch = new SubsystemBatch(base, scope);

  for (const step of steps) {
    if (batch.takes(step, tree)) continue;
    if (batch.mustPrecede(step)) tree = await batch.applyTo(tree);
    const outcome = await answer(tree, step.operation, scope).catch((error: unknown) => {
      throw error instanceof Refusal ? new StepFailure(step, error.message) : error;
    });
    const next = outcome.tree ?? tree;
    batch.notice(tree, next);
    groupsByStep.set(step, groupsReached(next, changesBetween(tree, next), outcome.actions));
    answers.set(step, { result: outcome.result, headers: outcome.headers });
    actions.push(...(outcome.actions ?? []));
    tree = next;
    text = outcome.text ?? text;
  }

  tree = withPlansHash(base, await batch.applyTo(tree));
  for (const [step, given] of batch.answers) {
    const { address } = step.operation;
    answers.set(step, given);
    groupsByStep.set(step, groupsReached(tree, isWrite(step) ? [{ address, attributes: null }] : []));
  }
  actions.push(...batch.forwards(tree));
  return { ...checked(base, tree, actions, text), answers, groupsByStep };
}

/** The same difference, made to another tree. */
export function redraft(earlier: Draft, base: Resource): Draft {
  const tree = applyChanges(base, earlier.changes);
  return { ...earlier, ...checked(base, tree, earlier.actions, dictationOf(earlier.tree)) };
}

function checked(
  base: Resource,
  made: Resource,
  actions: readonly Action[],
  text: Uint8Array | undefined,
): Omit<Draft, 'answers' | 'groupsByStep'> {
  const tree = text ? dictated(made, text) : made;
  validateTree(DOMAIN, tree, base);
  checkDefaultPlans(base, tree);
  const changes = changesBetween(base, tree);
  // New comments alone make a revision, and hosts count revisions by their changes.
  if (text && changes.length === 0) changes.push({ address: [], attributes: tree.attributes });
  const groups = groupsReached(tree, changes, actions);
  for (const group of groups) checkNewPortClaims(base, tree, group);
  return { base, tree: changes.length > 0 ? tree : base, changes, actions, groups };
}

/** A clash that the file came with does not block changes that have nothing to do with it. */
function checkNewPortClaims(before: Resource, after: Resource, group: string): void {
  const clashIn = (domain: Resource): Refusal | undefined => {
    try {
      if (childrenOf(domain, 'server-group').has(group)) checkPortClaims(domain, group);
      return undefined;
    } catch (error) {
      if (error instanceof Refusal) return error;
      throw error;
    }
  };
  const clash = clashIn(after);
  if (!clash) return;
  const enabled = (domain: Resource): number =>
    [...childrenOf(childrenOf(domain, 'server-group').get(group), 'deployment').values()].filter(
      ({ attributes }) => attributes.enabled === true,
    ).length;
  if (!clashIn(before) || enabled(after) > enabled(before)) throw clash;
}
