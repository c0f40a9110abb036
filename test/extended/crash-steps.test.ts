import { expect, test } from 'vitest';
import { startCrashingDomain } from '../support/crash-sweep.ts';

// A crash keeps what was written, so only renames and the journal's records change what the next start finds.
const ON_EVERY_HOST = {
  once: [/^rename .*data\/content\//, /^rename .*configuration\/host\.xml$/],
  repeated: [/^rename .*data\/servers\//, /^rename .*host-state\.json$/],
};
const STEPS = {
  master: {
    once: [...ON_EVERY_HOST.once, /^rename .*configuration\/domain\.xml$/, /^rename .*domain\.last\.xml$/],
    repeated: [...ON_EVERY_HOST.repeated, /^write .*journal\.jsonl$/],
  },
  slave: { ...ON_EVERY_HOST, once: [...ON_EVERY_HOST.once, /^rename .*data\/unpacked\/[\da-f]+$/] },
};

test.each(['master', 'slave'])(
  'R7: a change is whole at whichever step the %s dies',
  { timeout: 900_000 },
  async (host) => {
    const crashAt = await startCrashingDomain();
    const { once, repeated } = STEPS[host];
    const outcomes = new Set();
    for (const step of [...once, ...repeated]) {
      let crash = await crashAt(host, step);
      expect(crash, step.source).toBeDefined();
      for (let nth = 2; crash; nth++) {
        outcomes.add(crash.isNew);

        crash = repeated.includes(step) && (await crashAt(host, step, nth));
      }
    }
    expect(outcomes).toEqual(new Set([false, true]));
  },
);
