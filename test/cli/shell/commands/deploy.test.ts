import { chmodSync, mkdirSync, symlinkSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import yauzl from 'yauzl';
import { zipFolder } from '../../../../cli/shell/deployments/zip-folder.ts';
import { sha1 } from '../../../shared/management/controller.ts';
import { controller, failure, inventory } from '../cli.ts';

const DOMAIN = inventory(['old.zip', 'idle.zip'], { a: ['old.zip'], b: ['old.zip'], c: [] });
const contentOf = (bytes) => [{ hash: Uint8Array.from(Buffer.from(sha1(bytes), 'hex')) }];
const content = contentOf('app');
const enable = (group, name) => [`/server-group=${group}/deployment=${name}:add`, { enabled: true }];

async function domain(answers) {
  const opened = await controller({ ...DOMAIN, ...answers });
  return { ...opened, app: opened.file('app.zip', 'app') };
}

test('a file is uploaded, added and enabled in one composite', async () => {
  const { command, writes, app, content: repository } = await domain();
  expect(await command(`deploy ${app} --server-groups=c,a --runtime-name=r --headers={rollout c^a}`)).toEqual(
    {
      code: 0,
      stdout: '',
      stderr: '',
    },
  );
  expect(writes()).toEqual([
    [
      '/:composite',
      [
        ['/deployment=app.zip:add', { 'runtime-name': 'r', content }],
        enable('c', 'app.zip'),
        enable('a', 'app.zip'),
      ],
      { 'rollout-plan': { 'in-series': [{ 'concurrent-groups': { c: null, a: null } }] } },
    ],
  ]);
  expect(await repository.has(sha1('app'))).toBe(true);
});

test('--force with groups replaces and enables, and --rolling covers every group that has it', async () => {
  const { command, writes, app } = await domain();
  await command(`deploy ${app} --name=old.zip --force --server-groups=c,b --rolling`);
  const series = ['c', 'b', 'a'].map((group) => ({
    'server-group': { [group]: { 'rolling-to-servers': true } },
  }));
  expect(writes()).toEqual([
    [
      '/:composite',
      [
        ['/:full-replace-deployment', { name: 'old.zip', content }],
        enable('c', 'old.zip'),
        '/server-group=b/deployment=old.zip:deploy',
      ],
      { 'rollout-plan': { 'in-series': series, 'rollback-across-groups': true } },
    ],
  ]);
});

test('content that is unmanaged or already there is not uploaded', async () => {
  const { command, writes, app, stored } = await domain();
  await command(`deploy "${app}" --unmanaged --disabled`);
  await command('deploy --name=idle.zip --all-server-groups');
  expect(writes()).toEqual([
    ['/deployment=app.zip:add', { content: [{ path: app, archive: true }] }],
    ['/:composite', ['a', 'b', 'c'].map((group) => enable(group, 'idle.zip'))],
  ]);
  expect(stored()).toEqual([]);
});

test.each([
  ['deploy APP', 'Say where to deploy it'],
  ['deploy APP.gone --disabled', 'app.zip.gone does not exist'],
  ['deploy APP --server-groups=nowhere', 'There is no server group nowhere'],
  ['deploy APP --server-groups=a, b', "Unexpected 'b'"],
  ['deploy APP --server-groups=a --all-server-groups', 'cannot be used together'],
  ['deploy APP --server-groups=a --disabled', 'cannot be used together'],
  ['deploy APP --name=old.zip --server-groups=c', 'Replace it with --force'],
  ['deploy APP --force --rolling --headers={rollout a}', '--rolling makes a rollout plan of its own'],
  ['deploy APP --force --headers={rollout a(rolling=true)}', 'unknown key rolling'],
  ['deploy --name=odd.zip --server-groups=a', 'Did you mean old.zip?'],
  ['undeploy old.zip', 'These server groups have old.zip: a, b'],
  ['undeploy old.zip --server-groups=c', 'Server group c does not have old.zip'],
  ['deployment deploy-file APP --replace --server-groups=a', 'cannot be used together'],
  ['deployment deploy-cli-archive APP --script=x', 'CLI archives are not supported'],
  ['deployment enable-all --server-groups=a', 'There is no disabled deployment in a'],
  ['deployment disable-all --server-groups=c', 'No deployment of c fits *'],
  ['deployment-info --name=o*', 'needs --server-group'],
  ['deployment-overlay add --name=o --content=a=APP,b=APP.gone', 'app.zip.gone does not exist'],
  ['deployment-overlay add --name=o --content=a=APP --deployments=old.zip', 'Say which groups'],
  ['undeploy *.war', 'There is no deployment *.war'],
])('%s is refused with nothing uploaded or sent', async (line, message) => {
  const { command, writes, app, stored } = await domain();
  expect(await command(line.replaceAll('APP', app))).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(message),
  });
  expect([writes(), stored()]).toEqual([[], []]);
});

test('a failed rollout is printed as it is, and warnings go to standard error', async () => {
  const response = {
    ...failure('It failed on h/s.\n  | boom'),
    'response-headers': { warnings: [{ warning: 'Host x is away.', level: 'WARNING' }] },
  };
  const { command, app } = await domain({ 'full-replace-deployment': response });
  expect(await command(`deploy ${app} --name=old.zip --force`)).toEqual({
    code: 1,
    stdout: 'It failed on h/s.\n  | boom\n',
    stderr: 'Warning: Host x is away.\n',
  });
});

test('deploy alone lists the deployments', async () => {
  const { command } = await domain();
  expect((await command('deploy')).stdout).toBe('idle.zip\nold.zip\n');
  expect((await command('deploy -l')).stdout).toContain('old.zip   run-old.zip\n');
});

test('a URL is left for the master to read, and names the deployment', async () => {
  const { command, writes } = await domain();
  const url = 'https://files.example/new%20shop.zip?v=2';
  await command(`deployment deploy-url ${url} --disabled`);
  expect(writes()).toEqual([['/deployment="new shop.zip":add', { content: [{ url }] }]]);
});

test("deployment-info shows each deployment's state in a group", async () => {
  const { command } = await domain();
  expect((await command('deployment-info --server-group=a')).stdout.split('\n')).toEqual([
    'NAME      RUNTIME-NAME  STATE',
    'idle.zip  run-idle.zip  not added',
    'old.zip   run-old.zip   enabled',
    '',
  ]);
});

const old = (group, operation) => `/server-group=${group}/deployment=old.zip:${operation}`;
const REMOVAL = [
  old('a', 'undeploy'),
  old('b', 'undeploy'),
  old('a', 'remove'),
  old('b', 'remove'),
  '/deployment=old.zip:remove',
];

test.each([
  ['old.zip --all-relevant-server-groups', ['/:composite', REMOVAL]],
  ['--name=old.zip --server-groups=a,b', ['/:composite', REMOVAL]],
  ['old.zip --server-groups=a', old('a', 'undeploy')],
  ['old.zip --all-relevant-server-groups --keep-content', ['/:composite', REMOVAL.slice(0, 2)]],
  ['i*.zip', '/deployment=idle.zip:remove'],
])('undeploy %s', async (rest, sent) => {
  const { command, writes } = await domain();
  await command(`undeploy ${rest}`);
  expect(writes()).toEqual([sent]);
});

test('in a batch, deploy sees what earlier lines will do', async () => {
  const { script, writes, app } = await domain();
  await script(
    'batch',
    'undeploy old.zip --all-relevant-server-groups',
    '/server-group=new:add(profile=p)',
    `deploy ${app} --name=old.zip --server-groups=a,new`,
    'run-batch',
  );
  const deployment = [
    ['/deployment=old.zip:add', { content }],
    enable('a', 'old.zip'),
    enable('new', 'old.zip'),
  ];
  expect(writes()).toEqual([
    [
      '/:composite',
      [
        ['/:composite', REMOVAL],
        ['/server-group=new:add', { profile: 'p' }],
        ['/:composite', deployment],
      ],
    ],
  ]);
});

test('a folder is zipped with its modes and links, and its times do not count', async () => {
  const { command, writes, folder, file } = await domain();
  const shop = join(folder, 'shop');
  mkdirSync(join(shop, 'bin'), { recursive: true });
  chmodSync(join(shop, 'bin'), 0o750);
  chmodSync(file('shop/bin/start', 'run'), 0o755);
  symlinkSync('bin/start', join(shop, 'link'));
  const zip = await buffer(zipFolder(shop, expect.unreachable));
  expect(await entriesOf(zip)).toEqual({ 'bin/': 0o40750, 'bin/start': 0o100755, link: 0o120777 });

  utimesSync(join(shop, 'bin/start'), 1e9, 1e9);
  await command(`deploy ${shop}/ --disabled`);
  expect(writes()).toEqual([['/deployment=shop:add', { content: contentOf(zip) }]]);

  file('shop/a\\b', '');
  expect((await command(`deploy ${shop} --disabled`)).stderr).toContain('cannot hold the name a\\b');
});

function entriesOf(zip) {
  return new Promise((resolve, reject) =>
    yauzl.fromBuffer(zip, (error, archive) => {
      if (error) return reject(error);
      const modes = {};
      archive.on('entry', (entry) => (modes[entry.fileName] = entry.externalFileAttributes >>> 16));
      archive.on('end', () => resolve(modes));
    }),
  );
}
