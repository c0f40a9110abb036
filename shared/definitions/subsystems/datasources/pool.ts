import { textAt, textPairs } from '../../../xml/text-codecs.ts';
import { integer, text, truth } from '../../attributes.ts';
import { type Attributes, properties } from '../attributes.ts';

const FLUSH_STRATEGIES = [
  ...['FailingConnectionOnly', 'InvalidIdleConnections', 'IdleConnections', 'Gracefully', 'EntirePool'],
  ...['AllInvalidIdleConnections', 'AllIdleConnections', 'AllGracefully', 'AllConnections'],
];

/** The pool's settings, which stand in the element `at`. */
export function pool(at: string): Attributes {
  return {
    'min-pool-size': integer('The fewest connections.', { default: 0, xml: textAt(`${at}/min-pool-size`) }),
    'initial-pool-size': integer('The connections at the start.', { xml: textAt(`${at}/initial-pool-size`) }),
    'max-pool-size': integer('The most connections.', { default: 20, xml: textAt(`${at}/max-pool-size`) }),
    'pool-prefill': truth('Whether the pool is filled before use.', {
      default: false,
      xml: textAt(`${at}/prefill`, true),
    }),
    'pool-fair': truth('Whether callers are served in turn.', {
      default: true,
      xml: textAt(`${at}/fair`, true),
    }),
    'pool-use-strict-min': truth('Whether idle connections stay, to keep the minimum.', {
      default: false,
      xml: textAt(`${at}/use-strict-min`, true),
    }),
    'flush-strategy': text('Which connections are closed after an error.', {
      default: 'FailingConnectionOnly',
      allowed: FLUSH_STRATEGIES,
      xml: textAt(`${at}/flush-strategy`),
    }),
    'allow-multiple-users': truth('Whether callers may bring their own credentials.', {
      default: false,
      xml: textAt(`${at}/allow-multiple-users`, true),
    }),
    'capacity-incrementer-class': text('The class that grows the pool.', {
      xml: `${at}/capacity/incrementer/@class-name`,
    }),
    'capacity-incrementer-properties': properties(
      'Settings for the class that grows the pool.',
      textPairs(`${at}/capacity/incrementer/config-property`),
    ),
    'capacity-decrementer-class': text('The class that shrinks the pool.', {
      xml: `${at}/capacity/decrementer/@class-name`,
    }),
    'capacity-decrementer-properties': properties(
      'Settings for the class that shrinks the pool.',
      textPairs(`${at}/capacity/decrementer/config-property`),
    ),
    'connection-listener-class': text('A class that is told when a connection is lent or returned.', {
      xml: `${at}/connection-listener/@class-name`,
    }),
    'connection-listener-property': properties(
      'Settings for the connection listener.',
      textPairs(`${at}/connection-listener/config-property`),
    ),
  };
}

export const XA_POOL: Attributes = {
  'same-rm-override': truth('A fixed answer to whether two resources have one manager.', {
    xml: textAt('xa-pool/is-same-rm-override', true),
  }),
  interleaving: truth('Whether transactions may share a connection.', {
    default: false,
    xml: textAt('xa-pool/interleaving', true),
  }),
  'no-tx-separate-pool': truth('Whether work outside transactions has its own pool.', {
    default: false,
    xml: textAt('xa-pool/no-tx-separate-pools', true),
  }),
  'pad-xid': truth('Whether transaction ids are padded.', {
    default: false,
    xml: textAt('xa-pool/pad-xid', true),
  }),
  'wrap-xa-resource': truth('Whether XA resources are wrapped.', {
    default: true,
    xml: textAt('xa-pool/wrap-xa-resource', true),
  }),
};
