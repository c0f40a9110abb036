// What a whole domain must pass before it replaces the present one. Each fault names its line.
import { DOMAIN } from '../../shared/definitions/domain.ts';
import { unhonouredSecurity } from '../../shared/definitions/unhonoured-security.ts';
import { addressIn } from '../../shared/engine/address-in.ts';
import { validateTree } from '../../shared/engine/validate.ts';
import { messageOf, Refusal } from '../../shared/errors.ts';
import { type Address, formatAddress } from '../../shared/model/address.ts';
import { changesBetween } from '../../shared/model/changes.ts';
import { OperationError } from '../../shared/model/operation.ts';
import { resource, type Resource } from '../../shared/model/resource.ts';
import type { ContentAccess } from '../../shared/model/scope.ts';
import { namedByTree } from '../../shared/storage/clean-up/named.ts';
import { type Configuration, rootOf } from '../../shared/xml/configuration.ts';
import type { XmlElement } from '../../shared/xml/element.ts';
import { PLANS } from '../store/stored-plans.ts';

const UPLOAD =
  'Put each file there with deploy FILE --disabled --name=ANY-FREE-NAME, or with :upload-deployment-url(url=...). ' +
  'Or leave the deployments as they are with --keep-deployments.';
const PLANS_ADVICE = 'Leave the stored plans as they are with --keep-plans.';

export interface Candidate {
  /** What messages call it. */
  readonly name: string;
  readonly configuration: Configuration;
  readonly tree: Resource;
}

/** The checks of a start, so that no file is saved that the master could not start from. */
export function checkAsAtBoot(candidate: Candidate): void {
  const unsafe = unhonouredSecurity(candidate.tree).map(
    (fault) => `${placeOfElement(candidate, fault)}: ${fault}`,
  );
  if (unsafe.length > 0) throw new OperationError(unsafe.join('\n'));
  try {
    validateTree(DOMAIN, candidate.tree);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    const faults = error.message
      .split('\n')
      .map((fault) => `${placeOf(candidate, addressIn(fault))}: ${fault}`);
    throw new OperationError(faults.join('\n'));
  }
}

/** Content that the present domain lacks as well does not block a change that has nothing to do with it. */
export async function checkContent(
  candidate: Candidate,
  present: Resource,
  content: ContentAccess,
): Promise<void> {
  const faults: string[] = [];
  const advice = new Set<string>();
  for (const { address, attributes } of changesBetween(present, candidate.tree)) {
    for (const hash of namedByTree(resource(attributes ?? {}))) {
      const subject = `${placeOf(candidate, address)}: ${formatAddress(address)}`;
      const isThere = await content.has(hash).catch((error: unknown) => {
        throw new OperationError(`${subject}: ${messageOf(error)}`);
      });
      if (isThere) continue;
      faults.push(`${subject} needs the content ${hash}, which is not in the repository.`);
      advice.add(address[0]?.[0] === PLANS[0]?.[0] ? PLANS_ADVICE : UPLOAD);
    }
  }
  if (faults.length > 0) throw new OperationError([...faults, ...advice].join('\n'));
}

export function placeOf({ name, configuration }: Candidate, address: Address): string {
  return address.length > 0 ? `${name}:${configuration.lineOf(address)}` : name;
}

/** The place of the element with which a sentence begins, such as `<access-control>`. */
function placeOfElement({ name, configuration }: Candidate, sentence: string): string {
  const below = (element: XmlElement): XmlElement[] => [element, ...element.children.flatMap(below)];
  const management = rootOf(configuration.bytes, name).children.filter((it) => it.name === 'management');
  const found = management.flatMap(below).find((element) => sentence.startsWith(`<${element.name}>`));
  return found ? `${name}:${found.line}` : name;
}
