import { fitsPattern, isPattern } from '../model/name-pattern.ts';
import type { Resolved } from './resolved.ts';
import type { DeploymentSpec, OverlayFile } from './server-spec.ts';

/** Of two overlays with one path, the one that names the deployment wins over a pattern, then the first by name. */
export function overlayFiles(domain: Resolved, group: Resolved, runtimeName: string): OverlayFile[] {
  const overlays = group.children('deployment-overlay').sort((a, b) => (a.name < b.name ? -1 : 1));
  const linkedBy = (fits: (link: string) => boolean): Resolved[] =>
    overlays.filter((overlay) => overlay.children('deployment').some(({ name }) => fits(name)));
  const linked = [
    ...linkedBy((link) => link === runtimeName),
    ...linkedBy((link) => isPattern(link) && fitsPattern(runtimeName, link)),
  ];

  const files = new Map<string, OverlayFile>();
  for (const { name } of linked) {
    for (const content of domain.child('deployment-overlay', name)?.children('content') ?? []) {
      const [path, hash] = [stepsOf(content.name).join('/'), content.raw('content')];
      if (files.has(path) || !(hash instanceof Uint8Array)) continue;
      files.set(path, { path, hash: Buffer.from(hash).toString('hex') });
    }
  }
  return [...files.values()].sort((a, b) => (a.path < b.path ? -1 : 1));
}

export function overlayOf({ overlay = [] }: DeploymentSpec): readonly OverlayFile[] {
  return overlay;
}

/** Says why a name is no path of a file inside a deployment, if it is none. */
export function overlayPathFault(name: string): string | undefined {
  const steps = stepsOf(name);
  if (steps.includes('..')) return "a path cannot have '..', which could lead out of the deployment";
  if (steps.length === 0 || name.endsWith('/')) return 'the path must be that of a file, not of a folder';
  return name.includes('\0') ? 'a path cannot hold a NUL character' : undefined;
}

/** People write paths with a leading slash too, which means the deployment's own folder. */
function stepsOf(name: string): string[] {
  return name.split('/').filter((step) => step !== '' && step !== '.');
}
