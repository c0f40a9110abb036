import { field, isList } from '../values/value.ts';
import type { Levels } from './levels.ts';
import { overlayFiles } from './overlays.ts';
import type { Paths } from './paths.ts';
import { type Resolved, SettingError } from './resolved.ts';
import type { RuntimeSettings } from './runtime-settings.ts';
import type { DeploymentSpec, SocketsSpec } from './server-spec.ts';

/** A deployment as a group has it. `stored` is the domain's deployment of that name. */
export interface Assignment {
  readonly name: string;
  readonly runtimeName: string;
  readonly enabled: boolean;
  readonly stored: Resolved;
}

export function deploymentsOf(
  { domain, group }: Levels,
  runtime: RuntimeSettings,
  paths: Paths,
  sockets: SocketsSpec,
): DeploymentSpec[] {
  return assignmentsOf(domain, group).map((assignment) => {
    const { name, runtimeName, enabled, stored } = assignment;
    const process = runtime.processOf(assignment);
    const { binding } = process;
    const listens = enabled && runtime.name === 'process';
    if (listens && binding !== undefined && !Object.hasOwn(sockets.bindings, binding)) {
      throw new SettingError(
        `${name} would listen on the socket binding ${binding}, which ${sockets.group} does not have. ` +
          runtime.howToRebind(assignment, sockets.group),
      );
    }
    const overlay = enabled ? overlayFiles(domain, group, runtimeName) : [];
    const content = contentOf(stored, paths);
    return { name, runtimeName, enabled, content, process, ...(overlay.length > 0 && { overlay }) };
  });
}

/** Sorted by name. */
export function assignmentsOf(domain: Resolved, group: Resolved): Assignment[] {
  const assignments = group.children('deployment').map((assigned) => {
    const { name } = assigned;
    const stored = domain.child('deployment', name);
    if (!stored)
      throw assigned.fault('name', `The domain has no deployment ${name}. Add it, or remove this.`);
    const runtimeName = assigned.text('runtime-name') ?? stored.text('runtime-name') ?? name;
    return { name, runtimeName, enabled: assigned.flag('enabled') ?? false, stored };
  });
  return assignments.sort((a, b) => (a.name < b.name ? -1 : 1));
}

function contentOf(stored: Resolved, paths: Paths): DeploymentSpec['content'] {
  const items = stored.raw('content');
  const item = (isList(items) && items[0]) || null;
  const hash = field(item, 'hash');
  if (hash instanceof Uint8Array) return { kind: 'managed', hash: Buffer.from(hash).toString('hex') };
  const unmanaged = stored.part(item);
  if (!unmanaged?.has('path'))
    throw stored.fault('content', 'It has neither a hash nor a path. Deploy it again.');
  return { kind: 'unmanaged', path: paths.locate(unmanaged), archive: unmanaged.flag('archive') ?? true };
}
