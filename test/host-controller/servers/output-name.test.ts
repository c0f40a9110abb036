import { closeSync, readdirSync, readFileSync, writeFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { pino } from 'pino';
import { expect, test } from 'vitest';
import { OutputLog } from '../../../host-controller/servers/output/output-log.ts';
import { scratchFolder } from '../../support/folders.ts';

test('output takes a new name under a running process, and a file of that name is kept', async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'server.log'), 'from another program\n');
  const output = new OutputLog(pino({ enabled: false }));
  const descriptor = output.open(folder);
  writeSync(descriptor, 'before\n');
  const { cursor } = await output.read(folder, { lines: 1 });

  output.cap(folder, { file: 'server.log', maxBytes: 10_000, backups: 1 });
  await output.position(folder);
  writeSync(descriptor, 'after\n');
  closeSync(descriptor);
  await output.release();

  expect((await output.read(folder, { lines: 1, cursor })).text).toBe('after\n');
  const names = readdirSync(folder)
    .filter((name) => !name.startsWith('.'))
    .sort();
  expect(names).toEqual(['server.log', expect.stringMatching(/^server\.log\.\d{4}-/)]);
  expect(names.map((name) => readFileSync(join(folder, name), 'utf8'))).toEqual([
    'before\nafter\n',
    'from another program\n',
  ]);
});
