/** What a dry run may foresee for a server, each with its words for people. */
export const EFFECTS = {
  replaced: 'its process is replaced',
  deployed: 'a process is started',
  undeployed: 'a deployment is stopped',
  restarted: 'is restarted',
  'hot-deployed': 'is hot-deployed',
  forwarded: 'is sent the operation, and WildFly may ask for a reload',
  'taken-live': 'takes it while it runs',
  'restart-required': 'runs on, and reads restart-required',
  skipped: 'is skipped, since it is stopped',
  away: 'is left out, since its host is away',
  unknown: 'may be affected: its host gives no forecast',
} as const;

export type Effect = keyof typeof EFFECTS;
