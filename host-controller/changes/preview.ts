import { isDeepStrictEqual } from 'node:util';
import { HOST } from '../../shared/definitions/host.ts';
import { difference } from '../../shared/diff/difference.ts';
import type { Proposal, Reply } from '../../shared/link/commands.ts';
import { OperationError } from '../../shared/model/operation.ts';
import type { Scope } from '../../shared/model/scope.ts';
import type { ServerSpec } from '../../shared/spec/server-spec.ts';
import type { Fleet } from '../fleet.ts';
import type { HostModel } from '../host-model.ts';
import { clashesIn } from '../process/port-claims.ts';
import { applySteps, assess, type Assessment, unrestartable } from './assess.ts';
import { forecast } from './forecast.ts';
import { untimedWarnings } from './jvm-replies.ts';

/** Says what a proposal would affect, and holds nothing. A dry run is told what `prepare` would find, too. */
export async function preview(
  model: HostModel,
  proposal: Proposal,
  scope: Scope,
  fleet: Fleet,
): Promise<Reply> {
  const { assumed } = proposal;
  const base = assumed ? (await applySteps(model, assumed, scope)).model : model;
  const assessment = await assess(base, proposal, scope, (server) => fleet.isRunning(server));
  const { groups, answers, effects } = assessment;
  if (!assumed) return { groups };

  const { host } = assessment.model;
  if (host !== base.host) await scope.file?.check(host);
  const forecasts = [...effects].map(([name, effect]) =>
    forecast(effect, fleet.isRunning(name) ? fleet.server(name) : undefined, assumedSpec(name, model, base)),
  );
  const servers = forecasts.filter(({ name }) => fleet.isRunning(name)).map((it) => ({ ...it, budget: 0 }));
  return {
    groups,
    answers,
    forecasts,
    difference: difference(HOST, base.host, host, [['host', base.name]]),
    warnings: [
      ...unrestartable(assessment, fleet.faults),
      ...untimedWarnings(proposal, { servers }, scope),
      ...portWarnings(assessment, base),
    ],
  };
}

/** Undefined where the earlier changes leave the server alone. */
function assumedSpec(server: string, committed: HostModel, base: HostModel): ServerSpec | undefined {
  const spec = base.trySpec(server);
  return spec instanceof OperationError || isDeepStrictEqual(spec, committed.trySpec(server))
    ? undefined
    : spec;
}

/** The real run opens the content to see whether a clash is one. */
function portWarnings({ effects }: Assessment, base: HostModel): string[] {
  const pairsIn = (spec: ServerSpec | OperationError): string[] =>
    spec instanceof OperationError || spec.runtime !== 'process'
      ? []
      : clashesIn(spec).map((pair) => pair.map(({ deployment }) => deployment.name).join(' and '));
  const pairs = [...effects].flatMap(([server, { spec, disruptive }]) =>
    disruptive ? pairsIn(spec).filter((pair) => !pairsIn(base.trySpec(server)).includes(pair)) : [],
  );
  return [...new Set(pairs)].map(
    (pair) =>
      `${pair} have the same port on host ${base.name}. The real run is refused unless one of them is a ` +
      'library or runs inside the other, which a dry run cannot see.',
  );
}
