import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { join, relative } from 'node:path';
import { execa } from 'execa';
import { test } from 'vitest';
import { HOME } from '../../shared/installation.ts';
import { need, needReference, REFERENCE } from '../support/needs.ts';
import { needWildFly, WILDFLY_ENVIRONMENT } from '../support/wildfly.ts';

// The runner's ports are fixed, so each file runs in a network namespace of its own.
const ISOLATED = ['--net', 'sh', '-c', 'ip link set lo up && exec "$@"', 'sh'];

const SUITE = filesIn(join(REFERENCE, 'conformance/cases'));

test.concurrent.for([...SUITE, ...filesIn(join(HOME, 'test/extended/cases'))])(
  "%s gives WildFly's recorded answers",
  { timeout: 900_000 },
  (file, context) => conforms(file, context, { JBOSS_HOME: undefined }),
);

// One at a time, since each starts several JVMs.
test.for(SUITE)('%s gives them on real WildFly servers too', { timeout: 1_800_000 }, (file, context) => {
  needWildFly(context);
  return conforms(file, context, WILDFLY_ENVIRONMENT);
});

function filesIn(folder) {
  return existsSync(folder) ? readdirSync(folder).map((name) => relative(HOME, join(folder, name))) : [];
}

async function conforms(file, context, env) {
  needReference(context);
  need(context, spawnSync('unshare', [...ISOLATED, 'true']).status === 0, 'root and iproute2');
  const runner = ['node', join(REFERENCE, 'conformance/run.mjs'), HOME, join(HOME, file)];
  const { all } = await execa('unshare', [...ISOLATED, ...runner], { all: true, reject: false, env });
  context.expect(all).toMatch(/^[1-9]\d* passed, 0 failed$/);
}
