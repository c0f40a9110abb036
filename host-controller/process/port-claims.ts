import { Refusal } from '../../shared/errors.ts';
import type { BindingSpec, DeploymentSpec, ServerSpec } from '../../shared/spec/server-spec.ts';
import { type ContentSources, openContent } from './content/content.ts';
import { bindingOf } from './launch/environment.ts';
import { enabled } from './plan.ts';

const WILDCARDS = ['0.0.0.0', '::'];

interface Claim {
  readonly deployment: DeploymentSpec;
  readonly binding: BindingSpec;
}

/** Refuses two processes on one port. Content is opened only on a clash, to see whether one is a library or a guest. */
export async function checkPorts(spec: ServerSpec, sources: ContentSources): Promise<void> {
  for (const [first, second] of clashesIn(spec)) {
    if (!(await runs(first.deployment, sources)) || !(await runs(second.deployment, sources))) continue;
    throw new Refusal(
      `${first.deployment.name} and ${second.deployment.name} both claim port ${first.binding.port} on ` +
        `${spec.host}/${spec.name}. Give one its own socket-binding, or listens=false, under ` +
        `/profile=${spec.profile}/subsystem=runtime/deployment=${second.deployment.name}.`,
    );
  }
}

/** The pairs of deployments that have one port, whatever their content. */
export function clashesIn(spec: ServerSpec): [Claim, Claim][] {
  const claims = enabled(spec).flatMap((deployment) => {
    const binding = bindingOf(spec, deployment);
    return binding && binding.port !== 0 ? { deployment, binding } : [];
  });
  return claims.flatMap((first, index) =>
    claims
      .slice(index + 1)
      .filter((second) => overlap(first.binding, second.binding))
      .map((second): [Claim, Claim] => [first, second]),
  );
}

function overlap(a: BindingSpec, b: BindingSpec): boolean {
  const isShared = a.address === b.address || WILDCARDS.includes(a.address) || WILDCARDS.includes(b.address);
  return a.port === b.port && isShared;
}

/** Content that cannot start claims nothing. It fails by itself, with a better message. */
async function runs(deployment: DeploymentSpec, sources: ContentSources): Promise<boolean> {
  const content = await openContent(deployment, undefined, sources).catch(() => undefined);
  return content !== undefined && !['library', 'guest'].includes(content.start.kind);
}
