import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bootFinding } from '../../../host-controller/process/health/boot.ts';
import { failingChecks } from '../../../host-controller/process/health/report.ts';

const [up, down] = [{ status: 'UP' }, { status: 'DOWN' }];

test.each([
  [
    'MicroProfile Health 1',
    {
      outcome: 'DOWN',
      checks: [
        { name: 'db', state: 'DOWN' },
        { name: 'a', state: 'UP' },
      ],
    },
  ],
  [
    'MicroProfile Health 2 to 4',
    {
      ...down,
      checks: [
        { name: 'a', ...up },
        { name: 'db', ...down },
      ],
    },
  ],
  ["WildFly's own", [{ name: 'db', outcome: false }, { name: 'a', outcome: true }, { outcome: false }]],
  ['one check of Swarm', { id: 'db', result: 'DOWN' }],
  ['all checks of Swarm', { outcome: 'DOWN', checks: [{ id: 'db', result: 'DOWN' }] }],
  ['Spring Boot 1', { ...down, db: { ...down, error: 'no' }, a: up }],
  ['Spring Boot 2.0', { ...down, details: { db: { ...down, details: { error: 'no' } }, a: up } }],
  ['later Spring Boot', { ...down, components: { db: { status: 'OUT_OF_SERVICE' }, a: up } }],
])('the failing check is found in a report of %s', (_, report) => {
  expect(failingChecks(report)).toEqual(['db']);
});

test("a part of one of Spring's checks is named with it", () => {
  const report = { ...down, components: { db: { ...down, components: { main: up, audit: down } } } };
  expect(failingChecks(report)).toEqual(['db/audit']);
});

test('JSON that calls nothing down names no check', () => {
  const json = fc.jsonValue().filter((value) => !/DOWN|OUT_OF|outcome/.test(JSON.stringify(value)));
  fc.assert(
    fc.property(json, (value) => failingChecks({ ...down, checks: value, components: value }).length === 0),
    { seed: 1 },
  );
});

test.each([
  [{ kind: 'swarm', deployments: 2 }, '', true],
  [{ kind: 'swarm', deployments: 2 }, 'WFLYSRV0025: WFLYSRV0010:', false],
  [{ kind: 'swarm', deployments: 2 }, 'WFLYSRV0025: WFLYSRV0010: WFLYSRV0010:', true],
  [{ kind: 'swarm', deployments: 1 }, 'WFLYSRV0025: THORN99999:', true],
  [{ kind: 'bootable' }, 'WFLYSRV0049: WFLYSRV0025: WFLYSRV0049:', false],
  [{ kind: 'bootable' }, 'WFLYSRV0049: WFLYSRV0025:', true],
])('%j with the output %j may be ready: %s', (boot, output, may) => {
  expect(bootFinding(boot, output) === undefined).toBe(may);
});
