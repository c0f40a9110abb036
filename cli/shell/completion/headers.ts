import { GROUP_KEYS } from '../../../shared/rollout/plan.ts';
import { storedPlanAddress } from '../plans.ts';
import { choose, type Completion, named, NOTHING, SPECIAL } from './candidates.ts';
import type { Context } from './context.ts';
import { cut, pieces } from './pieces.ts';

/** Names, each with the values that it takes. */
type Settings = ReadonlyMap<string, readonly string[]>;

const BOOLEANS = ['true', 'false'];
const HEADERS: Settings = new Map([
  ['allow-resource-service-restart', BOOLEANS],
  ['blocking-timeout', []],
  ['detach', BOOLEANS],
  ['rollback-on-runtime-failure', BOOLEANS],
  ['rollout', []],
]);
const STANDALONE_HEADERS: Settings = new Map(
  [...HEADERS].filter(([name]) => !['rollout', 'detach'].includes(name)),
);
const POLICY: Settings = new Map(
  GROUP_KEYS.map((key) => [key, key === 'rolling-to-servers' ? BOOLEANS : []]),
);
const PLAN: Settings = new Map([['rollback-across-groups', BOOLEANS]]);

/** Completes what follows the `{` of `{rollout a(policy)^b,c; name=value}`. */
export async function completeHeaders(context: Context, text: string): Promise<Completion> {
  if (cut(text, /\}/)[1] !== undefined) return NOTHING;
  const plan = /^\s*rollout\s+(.*)$/s.exec(pieces(text, /;/).last)?.[1];
  if (context.shell.isStandalone) return completeSetting(text, /;/, STANDALONE_HEADERS);
  return plan === undefined ? completeSetting(text, /;/, HEADERS) : completePlan(context, plan);
}

export function storedPlans({ model }: Context): Promise<string[]> {
  return model.children(storedPlanAddress('').slice(0, -1), 'rollout-plan');
}

async function completePlan(context: Context, text: string): Promise<Completion> {
  const { done, last } = pieces(text, /[,^]/);
  const [group, settings] = cut(last.trimStart(), /\s/);
  if (settings !== undefined) return completeSetting(settings, /\s/, PLAN);
  const stored = /^(?:id|name)=(.*)$/s.exec(group)?.[1];
  if (stored !== undefined) return choose(stored, named(await storedPlans(context)), SPECIAL.inPlan);
  const [, policy] = cut(group, /\(/);
  if (policy !== undefined) return policy.includes(')') ? NOTHING : completeSetting(policy, /,/, POLICY);

  const used = done.map((piece) => cut(piece, /\(/)[0].trim());
  const groups = (await context.model.children([], 'server-group')).filter((name) => !used.includes(name));
  return choose(group, [...named(groups), ...named(done.length === 0 ? ['id'] : [], '=')], SPECIAL.inPlan);
}

function completeSetting(text: string, separator: RegExp, settings: Settings): Completion {
  const { done, last } = pieces(text, separator);
  const [typed, value] = cut(last.trimStart(), /=/);
  if (value !== undefined) return choose(value, named(settings.get(typed) ?? []), SPECIAL.nowhere);
  const given = done.map((piece) => /[\w-]+/.exec(piece)?.[0]);
  const left = [...settings.keys()].filter((name) => !given.includes(name));
  return choose(
    typed,
    left.map((name) => ({ name, then: name === 'rollout' ? ' ' : '=' })),
    SPECIAL.nowhere,
  );
}
