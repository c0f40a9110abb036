import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { HOME } from '../../shared/installation.ts';

/** Reference material that lies beside a checkout, and is no part of it. */
export const REFERENCE = resolve(HOME, '../shared');

/** Skips a test that lacks something, with the reason. In CI the lack is a failure. */
export function need({ skip }, isThere, what) {
  if (isThere) return;
  if (process.env.CI === 'true') throw new Error(`This test needs ${what}.`);
  skip(`needs ${what}`);
}

export function needReference(context) {
  need(context, existsSync(REFERENCE), `the reference material in ${REFERENCE}`);
}
