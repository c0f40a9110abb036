// A standalone server runs as a domain of one host, one profile, one group and one server. No user sees their names.
import type { Address } from '../model/address.ts';

/** The name of the host, the profile and the group. */
export const OWN = 'standalone';
export const SERVER_NAME = 'server';
export const SCANNING = 'deployment-scanner';

export const OWN_HOST: Address = [['host', OWN]];
export const OWN_SERVER: Address = [...OWN_HOST, ['server', SERVER_NAME]];
export const OWN_PROFILE: Address = [['profile', OWN]];
export const OWN_GROUP: Address = [['server-group', OWN]];
/** Where the domain holds the server's own model. */
export const HOLDER: Address = [['core-service', OWN]];

const CARRIED = /\/core-service=standalone\/operation="((?:[^"\\]|\\.)*)":\w+/g;

const WORDINGS: readonly (readonly [RegExp, string])[] = [
  [/\/core-service=standalone: /g, ''],
  [/\/(host=standalone(\/server(-config)?=server)?|profile=standalone|server-group=standalone)(?=\/)/g, ''],
  [/\/(host=standalone(\/server(-config)?=server)?|profile=standalone|server-group=standalone)\b/g, '/'],
  [/socket-binding-port-offset of \//g, 'port-offset of the socket binding group'],
  [/ (on standalone\/server|in (server )?group standalone)\b/g, ''],
  [/logs standalone\/server\b/g, 'logs'],
  [/(^|\. )(Server )?standalone\/server\b/gm, '$1The server'],
  [/([Ss]erver )?standalone\/server\b/g, 'the server'],
  [/([Tt]he) profile standalone\b/g, '$1 server'],
  [
    / has no effect in a domain\. Allow failures in a rollout plan\./g,
    ' has no effect: a failure is always undone.',
  ],
  [/\bedit domain\.xml\b/g, 'edit standalone.xml'],
  [/\bembedded host controller( standalone)?\b/g, 'embedded server'],
  [/\bstop-embedded-host-controller\b/g, 'stop-embedded-server'],
  [/^Stopping the servers\b/g, 'Stopping the server'],
  [/ again to kill them\.$/g, ' again to kill it.'],
  [/\bThe servers go on running\b/g, 'The server goes on running'],
  [/\bdomain\.sh\b/g, 'standalone.sh'],
  [/-Djboss\.domain\.base\.dir=/g, '-Djboss.server.base.dir='],
];

/** A message of the domain's, as the operator of a standalone server should read it. */
export function reword(message: string): string {
  const plain = message.replace(CARRIED, (_, quoted: string) => quoted.replace(/\\(["\\])/g, '$1'));
  return WORDINGS.reduce((text, [from, to]) => text.replace(from, to), plain);
}
