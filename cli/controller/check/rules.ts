import { DOMAIN } from '../../../shared/definitions/domain.ts';
import { HOST } from '../../../shared/definitions/host.ts';
import { unhonouredSecurity } from '../../../shared/definitions/unhonoured-security.ts';
import { validateTree } from '../../../shared/engine/validate.ts';
import { Refusal } from '../../../shared/errors.ts';
import type { AttributeDefinition, ResourceDefinition } from '../../../shared/model/definition.ts';
import { childrenOf, resource, withResource } from '../../../shared/model/resource.ts';
import { serverSpec } from '../../../shared/spec/compute.ts';
import { hostNameOf } from '../../../shared/spec/host-name.ts';
import { hostSettings } from '../../../shared/spec/host-settings.ts';
import type { Machine } from '../../../shared/spec/machine.ts';
import { explodedDeployments } from '../review.ts';
import type { CheckedFile } from './checked-file.ts';
import type { Findings, Subject } from './findings.ts';
import { Rehearsal } from './rehearsal.ts';
import { checkServerStages } from './stages.ts';

/** Says whether the domain holds together well enough for hosts to be checked against it. */
export function checkDomain(file: CheckedFile, findings: Findings): boolean {
  warnOfSecurity(file, findings);
  for (const warning of explodedDeployments(file.configuration.tree)) findings.warn({ file }, warning);
  return holds({ file }, findings, () => validateTree(DOMAIN, file.configuration.tree));
}

/** Without a domain, what the host refers to there is taken on trust. */
export async function checkHost(
  file: CheckedFile,
  domain: CheckedFile | undefined,
  machine: Machine,
  findings: Findings,
): Promise<void> {
  const subject = { file, domain };
  const isInsecure = warnOfSecurity(file, findings);
  const rehearsal = new Rehearsal(subject, machine, findings);
  const name = rehearsal.run((stage) => hostNameOf(stage.host, stage.machine));
  if (name === undefined) return;
  // The settings would only refuse the same feature again.
  if (!isInsecure) rehearsal.run((stage) => hostSettings(stage.host, stage.machine));

  const host = file.configuration.tree;
  const mounted = withResource(domain?.configuration.tree ?? resource(), [['host', name]], host);
  const root = domain ? DOMAIN : { ...DOMAIN, children: [withoutReferences(HOST)] };
  if (!holds(subject, findings, () => validateTree(root, mounted)) || !domain) return;
  for (const server of childrenOf(host, 'server-config').keys()) {
    const spec = rehearsal.run((stage) => serverSpec(stage.domain, stage.host, server, name, stage.machine));
    if (spec) await checkServerStages(spec, machine, subject, findings);
  }
}

function warnOfSecurity(file: CheckedFile, findings: Findings): boolean {
  const features = unhonouredSecurity(file.configuration.tree);
  for (const feature of features) findings.warn({ file }, `This would stop the start. ${feature}`);
  return features.length > 0;
}

function holds(subject: Subject, findings: Findings, validate: () => void): boolean {
  try {
    validate();
    return true;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    for (const fault of error.message.split('\n')) findings.fault(subject, fault);
    return false;
  }
}

function withoutReferences(definition: ResourceDefinition): ResourceDefinition {
  const attributes = Object.entries(definition.attributes).map(
    ([name, attribute]): [string, AttributeDefinition] => [name, { ...attribute, references: undefined }],
  );
  return {
    ...definition,
    attributes: Object.fromEntries(attributes),
    children: definition.children?.map(withoutReferences),
  };
}
