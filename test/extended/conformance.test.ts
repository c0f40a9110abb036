import { join } from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { HOME } from '../../shared/installation.ts';
import { needReference, REFERENCE } from '../support/needs.ts';

// The runner's ports are fixed, so its files take turns.
test.for(['rollouts', 'servers'])(
  "%s.cases gives WildFly's recorded answers",
  { timeout: 900_000 },
  async (name, context) => {
    needReference(context);
    const cases = join(REFERENCE, `conformance/cases/${name}.cases`);
    const { all } = await execa('node', [join(REFERENCE, 'conformance/run.mjs'), HOME, cases], {
      all: true,
      reject: false,
    });
    expect(all).toMatch(/^[1-9]\d* passed, 0 failed$/);
  },
);
