import type { BindingSpec, DeploymentSpec } from '../../shared/spec/server-spec.ts';
import { Prober } from './health/prober.ts';
import { jolokiaPort } from './health/side-ports.ts';
import { bindingOf } from './launch/environment.ts';
import { launchIn, type ProcessPlan } from './plan.ts';
import type { ProcessGroup } from './system/group.ts';

/** Where a process serves. A worker has no binding. */
export interface Post {
  readonly binding: BindingSpec | undefined;
  readonly isSecure?: boolean;
}

export function postOf(plan: ProcessPlan, deployment: DeploymentSpec): Post {
  const fitting = launchIn(plan, deployment, {})?.fitting;
  return { binding: fitting?.binding ?? bindingOf(plan.spec, deployment), isSecure: fitting?.guide.isSecure };
}

/** A prober that looks for a process where its launch has put it. */
export function proberFor(
  plan: ProcessPlan,
  deployment: DeploymentSpec,
  group: ProcessGroup,
  output: () => Promise<string>,
): Prober {
  const fitting = launchIn(plan, deployment, {})?.fitting;
  return new Prober(group, {
    binding: fitting?.binding ?? bindingOf(plan.spec, deployment),
    guide: fitting?.guide,
    isJar: plan.contents.get(deployment.name)?.start.kind === 'java',
    agentPort: jolokiaPort(plan.spec.jvm, deployment),
    output,
  });
}
