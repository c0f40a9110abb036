import { crashesOf } from '../history.js';
import { HEARTBEAT } from '../layout.js';

/**
 * The spans `{ from, to }` in which the master had the right to take a host for lost.
 *
 * A read that reaches a host through the master proves that the master heard the host after the read was
 * sent. So a host can be lost only from a timeout after one such read was sent until the next is answered,
 * whether a fault, a slow reconnect or a busy machine lies between them. One heartbeat's interval is taken
 * off the timeout, as a master may count heartbeats alone. A new master starts the count again.
 */
export function silencesOf(host, history) {
  const contacts = history.contacts
    .filter((contact) => contact.host === host)
    .sort((a, b) => a.sent - b.sent);
  const crashes = crashesOf('master', history);
  return contacts.flatMap(({ sent }, index) => {
    const to = contacts[index + 1]?.answered ?? Infinity;
    let from = sent + HEARTBEAT.timeout - HEARTBEAT.interval;
    for (const crash of crashes) {
      // The old master died at some moment of its fault, and the new one started after the fault began.
      const died = crash.lasts === undefined ? crash.to : crash.to - crash.lasts;
      const born = crash.from + (crash.lasts ?? 0);
      if (sent < crash.from && died < from) from = born + HEARTBEAT.timeout;
    }
    return from < to ? [{ from, to }] : [];
  });
}
