import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { join, relative } from 'node:path';
import { execa } from 'execa';
import { test } from 'vitest';
import { HOME } from '../../shared/installation.ts';
import { need, needReference, REFERENCE } from '../support/needs.ts';

// The runner's ports are fixed, so each file runs in a network namespace of its own.
const ISOLATED = ['--net', 'sh', '-c', 'ip link set lo up && exec "$@"', 'sh'];

const files = [join(REFERENCE, 'conformance/cases'), join(HOME, 'test/extended/cases')]
  .filter(existsSync)
  .flatMap((folder) => readdirSync(folder).map((name) => relative(HOME, join(folder, name))));

test.concurrent.for(files)(
  "%s gives WildFly's recorded answers",
  { timeout: 900_000 },
  async (file, context) => {
    needReference(context);
    need(context, spawnSync('unshare', [...ISOLATED, 'true']).status === 0, 'root and iproute2');
    const runner = ['node', join(REFERENCE, 'conformance/run.mjs'), HOME, join(HOME, file)];
    const { all } = await execa('unshare', [...ISOLATED, ...runner], { all: true, reject: false });
    context.expect(all).toMatch(/^[1-9]\d* passed, 0 failed$/);
  },
);
