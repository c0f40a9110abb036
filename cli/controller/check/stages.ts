import { statSync } from 'node:fs';
import { readArchiveStages } from '../../../host-controller/process/stages/archive-stages.ts';
import { checkStages } from '../../../host-controller/process/stages/staged-spec.ts';
import { Refusal } from '../../../shared/errors.ts';
import type { Machine } from '../../../shared/spec/machine.ts';
import type { DeploymentSpec, ServerSpec } from '../../../shared/spec/server-spec.ts';
import { spellingsOf, STAGE_FILE } from '../../../shared/stages/choice.ts';
import type { Findings, Subject } from './findings.ts';

/** Looks into the deployments that are folders. A check unpacks nothing, so an archive is taken on trust. */
export async function checkServerStages(
  spec: ServerSpec,
  { environment }: Machine,
  subject: Subject,
  findings: Findings,
): Promise<void> {
  for (const name of spellingsOf(STAGE_FILE).filter((each) => Object.hasOwn(spec.properties, each))) {
    findings.warn(
      subject,
      `${name} is only passed on to ${spec.name}. For Reeve to read the file, give it with -s.`,
    );
  }
  if (spec.runtime !== 'process') return;
  const deployments = spec.deployments.filter(({ enabled }) => enabled);
  const all = await Promise.all(
    deployments.map(folderOf).map(async (path) => (path ? readArchiveStages(path) : undefined)),
  );
  for (const [index, { name }] of deployments.entries()) {
    try {
      checkStages(spec, all[index], all, environment);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      const message = `${name} cannot start on ${spec.name}: ${error.message}.`;
      // The start may be given a property that the check is not.
      if (message.includes('} has no value')) findings.warn({ file: subject.file }, message);
      else findings.refuse(message);
    }
  }
  if (deployments.length > 0 && all.every(Boolean)) return;
  for (const name of spec.stage?.undeclared ?? []) {
    findings.warn(
      subject,
      `This host has no file for the stage ${name}. ${spec.name} starts only with a deployment that has one.`,
    );
  }
}

function folderOf({ content }: DeploymentSpec): string | undefined {
  try {
    return content.kind === 'unmanaged' && statSync(content.path).isDirectory() ? content.path : undefined;
  } catch {
    // It may be on the host that the files are meant for.
    return undefined;
  }
}
