import type { Activity } from '../../shared/activities.ts';
import { Refusal } from '../../shared/errors.ts';
import type { Proposal } from '../../shared/link/commands.ts';
import type { Progress } from '../../shared/management/management.ts';
import { hostOf } from '../../shared/model/address.ts';
import { changesBetween } from '../../shared/model/changes.ts';
import { OperationError } from '../../shared/model/operation.ts';
import { childrenOf, type Resource } from '../../shared/model/resource.ts';
import type { Scope } from '../../shared/model/scope.ts';
import { unlessAborted } from '../../shared/signals.ts';
import { sameValue } from '../../shared/values/value.ts';
import { Disconnected, type HostRegistry } from '../hosts/registry.ts';
import type { Headers } from '../requests/headers.ts';
import type { Step } from '../requests/steps.ts';
import type { Authorship } from '../revisions/record.ts';
import type { Store } from '../store/store.ts';
import { type Draft, draft } from './draft.ts';
import { groupsReached } from './reach.ts';

/** A request that changes something. */
export interface Write {
  readonly request: Step;
  /** Names its operations, with no parameter that could be a password. */
  readonly title: string;
  readonly authorship: Authorship;
  /** The steps that belong in the transaction, reads among them. */
  readonly steps: readonly Step[];
  readonly headers: Headers;
  readonly scope: Scope;
  readonly activity: Activity;
  readonly onProgress?: (progress: Progress) => void;
}

/** A write with the hosts' shares worked out. */
export interface Plan {
  readonly write: Write;
  readonly draft: Draft;
  readonly hostSteps: ReadonlyMap<string, readonly Step[]>;
  /** Every group that the write may affect, through the domain or through a host. */
  readonly groups: ReadonlySet<string>;
  proposalFor(host: string): Proposal;
  /** What it would do to another tree. */
  redraft(base: Resource): Promise<Draft>;
}

/** Plans a write, and does so again only if the domain has moved on. */
export function planner(
  write: Write,
  store: Store,
  hosts: HostRegistry,
  signal: AbortSignal,
): () => Promise<Plan> {
  let last: Plan | undefined;
  return async () => {
    const { tree } = store.current();
    if (last?.draft.base !== tree) last = await unlessAborted(planOn(write, tree, hosts), signal);
    return last;
  };
}

export async function planOn(write: Write, base: Resource, hosts: Pick<HostRegistry, 'send'>): Promise<Plan> {
  const hostSteps = new Map<string, Step[]>();
  for (const step of write.steps) {
    const host = hostOf(step.operation.address);
    if (host !== undefined && host !== '*') hostSteps.set(host, [...(hostSteps.get(host) ?? []), step]);
  }
  const drafted = await draft(base, domainSteps(write), write.scope);
  const proposalFor = proposer(write, drafted, hostSteps);

  // A host that refuses the preview refuses again when it is asked to prepare, and that is reported.
  const previews = await Promise.all(
    [...hostSteps.keys()].map((host) => {
      const { deadline } = write.headers;
      const reply = hosts.send(host, { type: 'preview', proposal: proposalFor(host) }, { deadline });
      return write.activity.wait(`host ${host} to preview the change`, reply, host).then(
        ({ groups }) => groups ?? [],
        // One that is cut off may be back by then, with servers in any group.
        (error: unknown) =>
          error instanceof Disconnected ? [...childrenOf(base, 'server-group').keys()] : [],
      );
    }),
  );
  return {
    write,
    draft: drafted,
    hostSteps,
    proposalFor,
    groups: new Set([...drafted.groups, ...previews.flat()]),
    redraft: (newest) => draft(newest, domainSteps(write), write.scope),
  };
}

export function proposer(
  write: Write,
  { changes, actions }: Draft,
  hostSteps: Plan['hostSteps'],
): Plan['proposalFor'] {
  return (host) => ({
    caller: write.scope.caller,
    changes,
    actions,
    steps: (hostSteps.get(host) ?? []).map(({ operation }) => operation),
    mayRestart: write.headers.mayRestart,
  });
}

/** The write's tree, made from the newest one. Throws unless it means just what was rolled out. */
export async function onNewest(plan: Plan, newest: Resource): Promise<Resource> {
  const { base, tree, changes } = plan.draft;
  plan.write.scope.starter?.confirm();
  if (newest === base) return tree;

  const refuse = (why: string): OperationError =>
    new OperationError(`Another change was committed while this one was rolled out, and ${why} Try again.`);
  const again = await plan.redraft(newest).catch((error: unknown) => {
    throw error instanceof Refusal ? refuse(`this one no longer applies: ${error.message}`) : error;
  });
  const asValue = (list: typeof changes): Parameters<typeof sameValue>[0] =>
    list.map((change) => ({ ...change }));
  // Behind a slave's own port the domain moves without these locks. The host's own locks order the two.
  const movedMeanwhile = changes.length > 0 ? groupsReached(again.tree, changesBetween(base, newest)) : [];
  if (
    !sameValue(asValue(again.changes), asValue(changes)) ||
    [...again.groups].some((group) => !plan.groups.has(group)) ||
    [...movedMeanwhile].some((group) => plan.groups.has(group))
  ) {
    throw refuse('this one would now have another effect.');
  }
  return again.tree;
}

function domainSteps({ steps }: Write): Step[] {
  return steps.filter(({ operation }) => (hostOf(operation.address) ?? '*') === '*');
}

/** A step that changes nothing now is locked too, since a change under way may give it an effect. */
export function lockKeys({ write, draft: { changes }, groups, hostSteps }: Plan): string[] {
  return [
    ...changes.map(({ address }) => address[0]?.join('=') ?? '/'),
    ...domainSteps(write).flatMap(({ operation }) => operation.address[0]?.join('=') ?? []),
    ...[...groups].map((group) => `server-group=${group}`),
    ...[...hostSteps.keys()].map((host) => `host=${host}`),
  ];
}
