import { expect, test } from 'vitest';
import { Expression, TypeValue } from '../../../../shared/values/value.ts';
import { controller, sink, success } from '../cli.ts';

const GROUP = {
  '/server-group=a:read-resource': success({ profile: new Expression('${p}'), jvm: { default: null } }),
  '/server-group=a:read-children-types': success(['jvm']),
  '/server-group=a:read-children-names': success(['default', 'small']),
  '/server-group=a:read-resource-description': success({
    attributes: { profile: { type: new TypeValue('STRING') } },
  }),
};

test('cd moves only to what exists, and ls lists it', async () => {
  const { cli } = await controller(GROUP);
  const { stdout } = await cli([], { input: ['cd server-group=a\nls\nls jvm\ncd /host=none\npwd\n'] });
  expect(stdout).toBe('jvm  profile=${p}\ndefault  small\nWFLYCTL0216: It is not there.\n/server-group=a\n');
});

test('ls makes columns, and tables with -l', async () => {
  const { command } = await controller(GROUP);
  expect((await command('ls /server-group=a/jvm', { stdout: sink({ isTTY: true }) })).stdout).toBe(
    'default  small\n',
  );
  expect((await command('ls -l /server-group=a')).stdout).toBe(`ATTRIBUTE  VALUE  TYPE
profile    \${p}   STRING

CHILD  MIN-OCCURS  MAX-OCCURS
jvm    n/a         n/a
`);
});
