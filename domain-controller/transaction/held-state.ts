// A held change as the journal keeps it. Its request is not run again by the next master: it may have
// read a URL or asked a server, and must not mean something else the second time.
import type { Role } from '../../shared/access/policy.ts';
import type { Activities, Subject } from '../../shared/activities.ts';
import { operationValue, parseOperation } from '../../shared/engine/request.ts';
import { applyChanges, type Change } from '../../shared/model/changes.ts';
import { type Action, OperationError } from '../../shared/model/operation.ts';
import type { Scope } from '../../shared/model/scope.ts';
import { digestOf } from '../../shared/storage/configuration-file.ts';
import { dictated, dictationOf } from '../../shared/storage/dictation.ts';
import { fromText } from '../../shared/values/read-text.ts';
import { toText } from '../../shared/values/text.ts';
import type { Value } from '../../shared/values/value.ts';
import type { Authorship } from '../revisions/record.ts';
import type { RolloutMemory } from '../rollout/rollout.ts';
import type { Store } from '../store/store.ts';
import { redraft } from './draft.ts';
import { type Plan, proposer } from './planning.ts';
import { inheritedStarter } from './starter.ts';

const FORMAT = 1;

/** How far a transaction has come. */
export interface Standing {
  readonly rollout: RolloutMemory;
  readonly skipped: readonly string[];
  /** The revision that it was drafted on, or 0 where that was overtaken before it began. */
  readonly revision: number;
}

interface HeldState extends Standing {
  readonly subject: Subject;
  /** Those that its starter had. Absent in what an older master has kept. */
  readonly roles?: readonly Role[];
  readonly title: string;
  readonly authorship: Authorship;
  readonly startedAt: number;
  readonly groups: readonly string[];
  readonly mayRestart: boolean;
  readonly deadline?: number;
  /** A `Substance` in the text form of values, which keeps their types. */
  readonly substance: string;
  /** In Base64, the whole file that a revert or an apply puts in place. */
  readonly file?: string;
}

interface Substance {
  readonly changes: readonly Change[];
  readonly actions: readonly Action[];
  readonly hostSteps: readonly (readonly [string, readonly Value[]])[];
}

export function heldStateOf({ write, draft, groups, hostSteps }: Plan, standing: Standing): string {
  const { activity, headers, title, authorship } = write;
  const file = dictationOf(draft.tree);
  const state: HeldState = {
    ...standing,
    subject: activity.subject,
    roles: write.scope.starter?.roles,
    title,
    authorship,
    file: file && Buffer.from(file).toString('base64'),
    startedAt: activity.startedAt,
    groups: [...groups],
    mayRestart: headers.mayRestart,
    deadline: headers.deadline,
    substance: toText({
      changes: draft.changes.map(valueOf),
      actions: draft.actions.map(valueOf),
      hostSteps: [...hostSteps].map(([host, steps]) => [
        host,
        steps.map((it) => operationValue(it.operation)),
      ]),
    }),
  };
  const text = JSON.stringify(state);
  return JSON.stringify({ ...state, format: FORMAT, digest: digestOf(Buffer.from(text)) });
}

/** A state that is damaged and still JSON could move the wrong servers, or save the wrong change. */
function stateIn(text: string): HeldState {
  const { format, digest, ...state } = JSON.parse(text) as HeldState & { format?: number; digest?: string };
  if (format !== FORMAT) throw new Error(`it has format ${format}, and this Reeve reads ${FORMAT}.`);
  if (digest !== digestOf(Buffer.from(JSON.stringify(state)))) throw new Error('it is damaged.');
  return state;
}

export interface Inheritance {
  readonly store: Store;
  readonly scope: Omit<Scope, 'caller'>;
  readonly activities: Activities;
}

/** Begins the change's activity again, under its old id. Where it throws, none has begun. */
export function takeUp(
  id: string,
  text: string,
  { store, scope, activities }: Inheritance,
): { plan: Plan; standing: Standing } {
  const state = stateIn(text);
  const { subject, title, authorship, mayRestart, deadline, file } = state;
  const { tree } = store.current();
  const { changes, actions, ...substance } = fromText(state.substance) as unknown as Substance;
  const hostSteps = new Map(
    substance.hostSteps.map(([host, steps]) => [
      host,
      steps.map((it) => ({ operation: parseOperation(it) })),
    ]),
  );
  const groups = new Set(state.groups);
  const made = applyChanges(tree, changes);
  const next = file === undefined ? made : dictated(made, Buffer.from(file, 'base64'));
  const write = {
    request: { operation: { name: subject.name, address: subject.address, parameters: {}, headers: {} } },
    title,
    authorship,
    steps: [],
    headers: { mayRestart, deadline, detach: false, warnings: [] },
    scope: {
      ...scope,
      caller: subject.caller,
      starter: inheritedStarter(subject.caller, state.roles ?? [], store, scope.tokens),
    },
    activity: activities.begin(subject, id, state.startedAt),
  };
  // No tree is this very base, so the commit checks the change against all that came after it began.
  const base = { ...tree };
  const draft = { base, tree: next, changes, actions, groups, answers: new Map(), groupsByStep: new Map() };
  const proposalFor = proposer(write, draft, hostSteps);
  const again: Plan['redraft'] = (newest) =>
    Promise.resolve().then(() => {
      if (file === undefined || store.current().revision === state.revision) return redraft(draft, newest);
      throw new OperationError('it replaces the whole domain, and would undo the other.');
    });
  return { plan: { write, draft, hostSteps, groups, proposalFor, redraft: again }, standing: state };
}

function valueOf(record: Change | Action): Value {
  return Object.fromEntries(Object.entries(record).filter(([, it]) => it !== undefined));
}
