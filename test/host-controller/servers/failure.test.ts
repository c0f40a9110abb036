import { expect, test } from 'vitest';
import { describeFailure } from '../../../host-controller/servers/failure.ts';

const describe = (output) =>
  describeFailure(
    'shop.zip',
    {
      host: 'host2',
      name: 'web-3',
      properties: {},
      jvm: { environment: {}, options: [] },
      settings: {},
      deployments: [],
    },
    'exited',
    output,
  );

test('a failure shows the error line and the top of its stack', () => {
  const output = `Error: DATABASE_URL is not set\n${'    at load (db.js:1:1)\n'.repeat(50)}\nNode.js v20.1.0\n`;
  expect(describe(output)).toBe(
    'shop.zip failed on host2/web-3: exited.\n  | Error: DATABASE_URL is not set\n  |     at load (db.js:1:1)',
  );
});

test('an error is shown even when much came after it', () => {
  const lines = describe(`java.lang.IllegalStateException: no pool\n${'closing\n'.repeat(50)}`).split('\n');
  expect(lines.slice(1)).toEqual([
    '  | java.lang.IllegalStateException: no pool',
    ...Array(7).fill('  | closing'),
  ]);
});

test('control characters are made harmless, and long lines are cut', () => {
  const lines = describe(`\x1b[31mred\x1b[0m \x9b\u202e!\r${'x'.repeat(9999)}`).split('\n');
  expect(lines.slice(1)).toEqual(['  | red   !', `  | ${'x'.repeat(300)}…`]);
});
