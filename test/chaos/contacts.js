import { setTimeout as sleep } from 'node:timers/promises';
import { now } from './clock.js';
import { HEARTBEAT } from './layout.js';
import { read } from './management.js';

/** Asks a host through the master for what only the host knows. Says whether it answered. */
export async function contact(host, history) {
  const sent = now();
  const address = `/host=${host}/core-service=platform-mbean/type=runtime`;
  if ((await read('master', address, 'read-attribute', { name: 'uptime' })) === undefined) return false;
  history.contacts.push({ host, sent, answered: now() });
  return true;
}

export async function keepInContact(host, history, until) {
  while (now() < until) {
    await contact(host, history);
    await sleep(HEARTBEAT.interval);
  }
}
