import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { saveEvenIfFull } from '../../../shared/storage/overwrite.ts';
import { systemError, watchSteps } from '../../support/disk-steps.cjs';
import { scratchFolder } from '../../support/folders.ts';

test('with no room for a second file, JSON is saved over the first, longer or shorter', async () => {
  const folder = scratchFolder();
  const path = join(folder, 'record.json');
  await saveEvenIfFull(path, '"first"');
  const stop = await watchSteps((step) => {
    if (step.endsWith('.staged')) throw systemError('ENOSPC');
  });
  onTestFinished(stop);
  for (const value of ['é'.repeat(2000), 'short']) {
    await saveEvenIfFull(path, JSON.stringify(value));
    expect(JSON.parse(readFileSync(path, 'utf8'))).toBe(value);
  }
  await expect(saveEvenIfFull(join(folder, 'new.json'), '1')).rejects.toThrow('ENOSPC');
  expect(readdirSync(folder)).toEqual(['record.json']);
});
