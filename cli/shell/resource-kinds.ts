import type { Address } from '../../shared/model/address.ts';

/** A type of resource that has a command of the same name. */
export interface ResourceKind {
  readonly type: string;
  readonly subsystem: string;
  readonly nameOption: string;
  /** It lies in a `server` of its subsystem. */
  readonly inServer?: boolean;
  /** The children that `add` makes from the option of the same name. */
  readonly childType?: string;
}

const DATASOURCES = { subsystem: 'datasources', nameOption: '--name' };
const MESSAGING = { subsystem: 'messaging-activemq', inServer: true };

export const RESOURCE_KINDS: readonly ResourceKind[] = [
  { ...DATASOURCES, type: 'data-source', childType: 'connection-properties' },
  { ...DATASOURCES, type: 'xa-data-source', childType: 'xa-datasource-properties' },
  { ...MESSAGING, type: 'jms-queue', nameOption: '--queue-address' },
  { ...MESSAGING, type: 'jms-topic', nameOption: '--topic-address' },
];

/** A standalone server has no profile. */
export function parentOf(kind: ResourceKind, profile: string | undefined, server = 'default'): Address {
  return [
    ...(profile === undefined ? [] : [['profile', profile] as const]),
    ['subsystem', kind.subsystem],
    ...(kind.inServer ? [['server', server] as const] : []),
  ];
}
