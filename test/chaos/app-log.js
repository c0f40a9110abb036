import { openSync, readFileSync } from 'node:fs';
import { now } from './clock.js';
import { signal, statusOf } from './proc.js';

/** Follows the app's log and /proc, and keeps a record of every server process in `processes`. */
export class AppLog {
  #file;
  #partialLine = '';
  #living = new Map();

  constructor(path, processes) {
    this.path = path;
    this.processes = processes;
    this.#file = openSync(path, 'a+');
  }

  catchUp() {
    const at = now();
    const gone = [...this.#living].filter(
      ([, record]) => statusOf(record.pid)?.startTime !== record.startTime,
    );
    for (const [key, record] of this.#living) if (!gone.some(([other]) => other === key)) record.seen = at;
    // Read after the look at /proc, so that the last words of those that are gone are in.
    const lines = (this.#partialLine + readFileSync(this.#file, 'utf8')).split('\n');
    this.#partialLine = lines.pop();
    for (const line of lines) this.#take(JSON.parse(line));
    for (const [key, record] of gone) {
      record.gone = now();
      this.#living.delete(key);
    }
  }

  /** Kills the server's process. Says whether it had one. */
  kill(server) {
    this.catchUp();
    const isTarget = (record) => record.server === server && !record.exit && !record.killed;
    const record = [...this.#living.values()].findLast(isTarget);
    const at = now();
    if (!record || !signal(record.pid, 'SIGKILL')) return false;
    record.killed = at;
    return true;
  }

  #take({ at, event, ...identity }) {
    const key = `${identity.pid} ${identity.startTime}`;
    if (event === 'start') {
      this.#living.set(key, identity);
      this.processes.push(identity);
    }
    const record = this.#living.get(key);
    record[event] ??= at;
    record.seen = Math.max(record.seen ?? at, at);
  }
}
