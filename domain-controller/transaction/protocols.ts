import { DOMAIN } from '../../shared/definitions/domain.ts';
import { kindOf } from '../../shared/engine/engine.ts';
import { OperationError } from '../../shared/model/operation.ts';
import type { Roster } from '../hosts/roster.ts';
import type { Plan } from './coordinator.ts';

/** From this version on, a host that crashes after it has staged its file can still commit it. */
const KEEPS_STAGED_FILE = 2;

/** Refuses a change that needs more of a host than the protocol agreed with it has. */
export function checkProtocols({ draft, hostSteps }: Plan, roster: Roster): void {
  const written = [...hostSteps]
    .filter(([, steps]) => steps.some(({ operation }) => kindOf(DOMAIN, operation) === 'write'))
    .map(([host]) => host);
  if (written.length + Number(draft.changes.length > 0) < 2) return;
  for (const host of written) {
    const protocol = roster.get(host)?.protocol ?? KEEPS_STAGED_FILE;
    if (protocol >= KEEPS_STAGED_FILE) continue;
    throw new OperationError(
      `Host ${host} speaks protocol ${protocol}, and cannot promise to save its host file together with ` +
        `another file. Change it in an operation of its own, or upgrade Reeve there. Nothing was changed.`,
    );
  }
}
