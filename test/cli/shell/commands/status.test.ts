import { expect, test } from 'vitest';
import { controller, failure, sink, success } from '../cli.ts';

const content = [{ hash: new Uint8Array(20).fill(0xab) }];
const running = { pid: 41, uptime: 3_725_000n, restarts: 0, 'bound-ports': [8080, 8443] };
const crashed = {
  restarts: 3,
  failure: 'exited with code 1\n  | \x1b[2Jboom',
  'next-attempt': '2030-01-01T00:00:00Z',
};
const match = (server, result) => ({ address: [{ host: 'main' }, { server }], outcome: 'success', result });
const server = (name, state, more) => match(name, { 'server-group': 'web', 'server-state': state, ...more });
const DOMAIN = {
  'read-children-names': success(['away', 'empty', 'main']),
  '/:read-attribute': success('main'),
  '/host=away/server=*:query': failure('It did not answer.'),
  '/host=empty/server=*:query': success([]),
  '/host=empty/server=*/deployment=*:query': success([]),
  '/host=main/server=*:query': success([
    server('one', 'running'),
    server('two', 'FAILED', { failure: 'shop has failed' }),
    server('three', 'STOPPED'),
  ]),
  '/host=main/server=*/deployment=*:query': success([
    match('one', { name: 'shop', content, version: '1.2', status: 'OK', ...running }),
    match('one', { name: 'off', enabled: false }),
    match('two', { name: 'shop', content, status: 'FAILED', ...crashed }),
  ]),
};

test('status shows every host and server, and what has failed', async () => {
  const { command } = await controller(DOMAIN);
  expect((await command('status')).stdout).toBe(`\
HOST   SERVER  GROUP  STATE    DEPLOYMENT  VERSION   HEALTH  PID  UPTIME  RESTARTS  PORTS
away   -       -      UNKNOWN  -           -         -       -    -       -         -
empty  -       -      -        -           -         -       -    -       -         -
main   one     web    running  shop        1.2       ok      41   1h2m    0         8080,8443
main   three   web    stopped  -           -         -       -    -       -         -
main   two     web    failed   shop        abababab  failed  -    -       3         -

away: not answering. It did not answer.

main/two, shop: exited with code 1
  | \\u001b[2Jboom
Next attempt: 2030-01-01T00:00:00Z
`);
});

test('status gives the same facts as JSON', async () => {
  const { cli } = await controller(DOMAIN);
  const { hosts } = JSON.parse((await cli(['--output-json', 'status'])).stdout);
  expect(hosts[0]).toEqual({
    name: 'away',
    failure: 'not answering. It did not answer.',
    'cut-off-since': null,
    servers: [],
  });
  expect(hosts[2].servers[0].deployments).toMatchObject([
    { name: 'shop', hash: 'ab'.repeat(20), uptime: 3_725_000 },
  ]);
});

test('logs gives a pipe the output as it is, and a terminal a harmless form', async () => {
  const text = '\x1b[31mred\x1b[0m\r\n\x1b]52;c;x\x07\x9b\n';
  const readOutput = ({ lines }) => success({ text: `${lines} ${text}`, cursor: 'c' });
  const { command } = await controller({ '/host=h/server=s:read-output': readOutput });
  expect((await command('logs h/s -n 5')).stdout).toBe(`5 ${text}`);
  expect((await command('logs -n=0 h/s', { stdout: sink({ isTTY: true }) })).stdout).toBe(
    '0 red\n\\u001b]52;c;x\\u0007\\u009b\n',
  );
});
