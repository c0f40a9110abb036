// What help says of a command on a standalone server, where the domain's text speaks of groups or hosts.

const UNDEPLOY = 'Stops a deployment, and removes it.';
const INFO = 'Shows whether deployments are enabled, and how they are doing.';

/** By a command's whole name. */
export const COMMAND_TEXTS: ReadonlyMap<string, string> = new Map([
  ['status', 'Shows the server and its deployments, with versions and health.'],
  ['logs', "Prints the end of the server's output, or of WildFly's own log."],
  [
    'deploy',
    'Deploys an archive or a folder. With --name and no file, it enables a deployment. Alone, it lists them.',
  ],
  ['undeploy', UNDEPLOY],
  ['deployment-info', INFO],
  ['deployment deploy-url', 'Deploys an archive that the controller reads from a URL.'],
  ['deployment enable', 'Runs a deployment that is disabled.'],
  ['deployment enable-all', 'Runs every deployment that is disabled.'],
  ['deployment disable', 'Stops a deployment, and keeps it.'],
  ['deployment disable-all', 'Stops every deployment, and keeps them.'],
  ['deployment undeploy', UNDEPLOY],
  ['deployment info', INFO],
  ['deployment-overlay link', 'Lays an overlay over deployments.'],
  ['deployment-overlay list-links', 'Lists what an overlay is linked to.'],
]);

const PHRASES: readonly (readonly [string, string])[] = [
  ["a profile's ", 'a '],
  ['the master reads', 'the controller reads'],
  [', wherever it runs', ''],
  ['The groups are to run it, as they are without this', 'Run it, which is the default'],
  ['Only add it to the domain', 'Add it without running it'],
  ['every host has it', 'the server has it'],
  ['that servers know it by', 'that the server knows it by'],
  ['With a group, *', 'In it, *'],
  ['{rollout a,b}', '{blocking-timeout=60}'],
];

export function withoutDomain(description: string): string {
  return PHRASES.reduce((text, [from, to]) => text.replace(from, to), description);
}
