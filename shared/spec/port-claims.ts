import { OperationError } from '../model/operation.ts';
import type { Resource } from '../model/resource.ts';
import { type Assignment, assignmentsOf } from './deployments.ts';
import { referenced } from './levels.ts';
import { Resolved } from './resolved.ts';
import { declaredRuntime } from './runtime-choice.ts';
import { RuntimeSettings } from './runtime-settings.ts';

const JAR = /\.jar$/i;
/** What a hollow JAR may run. */
const GUEST = /\.(war|ear|rar)$/i;

/**
 * Refuses two enabled deployments of a group that would listen on one socket binding. What only a
 * host can tell is left to it: whether the profile runs on WildFly, whether a JAR is a library or
 * hollow, and what an expression comes to.
 */
export function checkPortClaims(domain: Resource, group: string): void {
  const root = new Resolved(domain, [], (expression) => expression);
  const serverGroup = root.child('server-group', group);
  if (!serverGroup) return;
  const enabled = assignmentsOf(root, serverGroup).filter((assignment) => assignment.enabled);
  const hasJar = enabled.some(({ runtimeName }) => JAR.test(runtimeName));
  const programs = enabled.filter(
    ({ runtimeName }) => !JAR.test(runtimeName) && !(hasJar && GUEST.test(runtimeName)),
  );
  if (programs.length < 2) return;

  const profile = referenced(serverGroup, 'profile', root, 'profile');
  if (declaredRuntime(domain, profile.name) !== 'process') return;
  const runtime = new RuntimeSettings(root, profile);
  const claims = new Map<string, Assignment>();
  for (const program of programs) {
    const binding = runtime.certainBindingOf(program);
    if (binding === undefined) continue;
    const rival = claims.get(binding);
    if (rival) {
      throw new OperationError(
        `${rival.name} and ${program.name} would both listen on the socket binding ${binding} in group ${group}. ` +
          runtime.howToRebind(program, serverGroup.required('socket-binding-group')),
      );
    }
    claims.set(binding, program);
  }
}
