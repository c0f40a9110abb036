import { DOMAIN_CONTROLLER } from '../definitions/domain-controller.ts';
import { withAttributes } from '../engine/attributes.ts';
import type { OperationDefinition, OperationResult, Place } from '../model/definition.ts';
import { conform } from '../values/conform.ts';
import type { ValueObject } from '../values/value.ts';

/** Other ways to write a host's `domain-controller` attribute, which set-up scripts use. */
export const HOST_ROLE: Readonly<Record<string, OperationDefinition>> = {
  'write-local-domain-controller': {
    description: 'Makes this host the master, from its next reload.',
    kind: 'write',
    run: (place) => takeRole(place, { local: {} }),
  },
  'write-remote-domain-controller': {
    description: 'Makes this host a slave, from its next reload.',
    kind: 'write',
    parameters: DOMAIN_CONTROLLER.fields?.remote?.fields,
    run: (place, remote) => takeRole(place, { remote }),
  },
};

function takeRole(place: Place, role: ValueObject): OperationResult {
  const name = 'domain-controller';
  return { tree: withAttributes(place, { [name]: conform(role, DOMAIN_CONTROLLER, name) }) };
}
