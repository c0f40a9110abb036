import { expect, test } from 'vitest';
import { startCrashingDomain } from '../support/crash-sweep.ts';

test(
  'R7: a change is undone if the master dies before its verdict, and finished if anyone dies after it',
  { timeout: 240_000 },
  async () => {
    const crashAt = await startCrashingDomain();
    expect(await crashAt('master', /^sync .*configuration\/\.domain\.xml\./)).toMatchObject({ isNew: false });
    expect(await crashAt('master', /^rename .*configuration\/domain\.xml$/)).toMatchObject({ isNew: true });
    expect(await crashAt('slave', /^rename .*configuration\/host\.xml$/)).toMatchObject({ isNew: true });
  },
);
