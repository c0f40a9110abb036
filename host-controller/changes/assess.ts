import { isDeepStrictEqual } from 'node:util';
import { DOMAIN } from '../../shared/definitions/domain.ts';
import { validateTree } from '../../shared/engine/validate.ts';
import { Refusal } from '../../shared/errors.ts';
import { HostRefusal, type Proposal } from '../../shared/link/commands.ts';
import { applyChanges, changesBetween } from '../../shared/model/changes.ts';
import { type Action, type Answer, OperationError } from '../../shared/model/operation.ts';
import { type Resource, resourceAt } from '../../shared/model/resource.ts';
import type { Scope } from '../../shared/model/scope.ts';
import { runOnHost } from '../../shared/operations/server-relay.ts';
import { hostSettings } from '../../shared/spec/host-settings.ts';
import type { HostModel } from '../host-model.ts';
import { effectOn, type ServerEffect } from './effects.ts';
import { needsReload } from './reload-need.ts';

/** A proposal's steps are run more than once, and may come to nothing. */
const READS_ONLY = 'Send it alone, or in front of the first change of its composite.';

/** What a proposal would do to this host. Working it out changes nothing. */
export interface Assessment {
  readonly base: HostModel;
  readonly model: HostModel;
  readonly answers: readonly Answer[];
  /** By server, running or not. */
  readonly effects: ReadonlyMap<string, ServerEffect>;
  /** The groups that those servers are in, or leave. */
  readonly groups: readonly string[];
  readonly detached: boolean;
  /** Those of the domain's steps and of the host's own. */
  readonly actions: readonly Action[];
  readonly needsReload: boolean;
}

export async function assess(
  base: HostModel,
  proposal: Proposal,
  scope: Scope,
  isRunning: (server: string) => boolean,
): Promise<Assessment> {
  const { model, answers, actions } = await applySteps(base, proposal, scope);
  // A slave that has not met its master, as when it is edited offline, cannot know the domain's names.
  validateTree(DOMAIN, model.mounted, base.mounted, scope.controller.master || base.domain.children.size > 0);
  // A host file that the controller could not start from again must not be saved.
  const settings = model.host === base.host ? undefined : hostSettings(model.host, model.machine);
  // A path or a property may move a port or a users file, though it is not the controller's own setting.
  const reload =
    settings !== undefined &&
    (needsReload(base.host, model.host) ||
      !isDeepStrictEqual(settings, hostSettings(base.host, base.machine)));

  const effects = new Map<string, ServerEffect>();
  const groups = new Set<string>();
  for (const server of model.servers.keys()) {
    const before = base.servers.has(server) ? base.trySpec(server) : undefined;
    const committed = before instanceof OperationError ? undefined : before;
    const spec = model.trySpec(server);
    if (spec instanceof OperationError) {
      // A stopped server may be left unfinished for a while, as when a host has yet to fill in a path.
      if (committed && isRunning(server)) throw spec;
      continue;
    }
    const effect = effectOn(committed, spec, [...proposal.actions, ...actions], proposal.mayRestart);
    if (!effect) continue;
    effects.set(server, effect);
    groups.add(spec.group).add(committed?.group ?? spec.group);
  }
  const detached = actions.some((action) => action.type === 'restart' && !action.blocking);
  return {
    base,
    model,
    answers,
    effects,
    actions: [...proposal.actions, ...actions],
    groups: [...groups],
    detached,
    needsReload: reload,
  };
}

/** A server that never got as far as a process has no part in a rollout, so a restart must own up to it. */
export function unrestartable({ model, actions }: Assessment, faults: ReadonlyMap<string, string>): string[] {
  return [...faults].flatMap(([server, fault]) => {
    const own = model.servers.get(server)?.attributes.group;
    const isAsked = actions.some(({ type, group = own }) => type === 'restart' && group === own);
    return isAsked
      ? [`${model.name}/${server} was not restarted, since it had failed to start. ${fault}`]
      : [];
  });
}

export async function applySteps(
  base: HostModel,
  { changes, steps }: Pick<Proposal, 'changes' | 'steps'>,
  scope: Scope,
): Promise<{ model: HostModel; answers: Answer[]; actions: Action[] }> {
  const withDomain = base.with({ domain: applyChanges(base.domain, changes) });
  const hostIn = (root: Resource): Resource => resourceAt(root, [['host', base.name]]) ?? base.host;
  let tree = withDomain.mounted;
  const answers: Answer[] = [];
  const actions: Action[] = [];
  for (const [index, step] of steps.entries()) {
    const outcome = await runOnHost(tree, step, scope, READS_ONLY).catch((error: unknown) => {
      throw error instanceof Refusal ? new HostRefusal(error.message, index) : error;
    });
    const before = hostIn(tree);
    tree = outcome.tree ?? tree;
    const headers = needsReload(before, hostIn(tree))
      ? { ...outcome.headers, 'operation-requires-reload': true }
      : outcome.headers;
    answers.push({ result: outcome.result, headers });
    actions.push(...(outcome.actions ?? []));
  }
  const host = hostIn(tree);
  const model = changesBetween(base.host, host).length > 0 ? withDomain.with({ host }) : withDomain;
  return { model, answers, actions };
}
