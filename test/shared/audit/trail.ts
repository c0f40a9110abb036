import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pino } from 'pino';
import { onTestFinished } from 'vitest';
import { AuditLog } from '../../../shared/audit/audit-log.ts';
import { scratchFolder } from '../../support/folders.ts';

export const ALICE = { user: 'alice', realm: 'ManagementRealm', origin: '192.0.2.1', mechanism: 'proof' };
export const FORMAT = { isCompact: true };

export const recordsIn = (file) =>
  existsSync(file) ? readFileSync(file, 'utf8').split('\n').filter(Boolean).map(JSON.parse) : [];

/** Time passes only by `advance`. */
export function stillClock() {
  const timers = new Set();
  let now = Date.now();
  return {
    now: () => now,
    after(delay, run) {
      const timer = { at: now + delay, run };
      timers.add(timer);
      return () => timers.delete(timer);
    },
    advance(time) {
      now += time;
      for (const timer of [...timers]) if (timer.at <= now && timers.delete(timer)) timer.run();
    },
  };
}

/** A real audit log. `handlersIn` is given its folder. */
export function openTrail(handlersIn = () => [], clock = stillClock()) {
  const folder = scratchFolder();
  const file = join(folder, 'audit.jsonl');
  const logged = [];
  const log = pino({}, { write: (line) => logged.push(JSON.parse(line).msg) });
  const trail = {
    ...{ folder, file, logged, log, clock },
    settings: { isEnabled: true, hasReads: false, hasBoot: true, handlers: handlersIn(folder) },
    records: (name = 'audit.jsonl') => recordsIn(join(folder, name)),
    write: (detail) => trail.audit.record({ what: 'upload', outcome: 'success', caller: ALICE, detail }),
  };
  const settings = () => trail.settings;
  trail.audit = new AuditLog({
    hostName: 'one',
    settings,
    defaultFile: file,
    rolesOf: () => ['Deployer'],
    clock,
    log,
  });
  onTestFinished(() => {
    const closing = trail.audit.close();
    clock.advance?.(1000);
    return closing;
  });
  return trail;
}
