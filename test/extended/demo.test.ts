import { readdirSync } from 'node:fs';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { HOME } from '../../shared/installation.ts';
import { answerOf } from '../support/controllers.ts';
import { scratchFolder } from '../support/folders.ts';
import { needHaproxy } from '../support/haproxy.ts';

test(
  'the demo rolls out a good version, rolls back a bad one, loses no request, and leaves nothing',
  { timeout: 300_000 },
  async (context) => {
    needHaproxy(context);
    const temporary = scratchFolder();
    const { stdout } = await execa('node', ['scripts/demo.js'], { cwd: HOME, env: { TMPDIR: temporary } });
    const answers = [...stdout.matchAll(/127\.0\.0\.1:(\d+)\/ answers \{"version":"(\d)/g)];
    expect(answers.map(([, , major]) => major).join('')).toBe('111222222');
    expect(stdout).toContain('DATABASE_URL is not set');
    expect(stdout).toMatch(/^[1-9]\d* requests through HAProxy, 0 failed$/m);
    expect(stdout).toMatch(/answered by 1\.0\.0\n.* answered by 2\.0\.0/);
    expect(readdirSync(temporary)).toEqual([]);
    for (const [, port] of answers) expect(await answerOf(port)).toBe('nothing');
  },
);
