import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { app } from '../support/app.ts';
import { cli } from '../support/controllers.ts';
import { request, startDomain } from '../support/domain.ts';
import { startStandalone } from '../support/standalone.ts';

const TELLS_PID = { before: 'env.PID = String(process.pid);' };

/** Every file below a folder, with its bytes' hash and the time that it was written. */
function filesIn(folder) {
  const entries = readdirSync(folder, { recursive: true }).map((path) => {
    const stats = statSync(join(folder, path));
    const bytes = stats.isFile() && readFileSync(join(folder, path));
    return [path, bytes ? `${createHash('sha1').update(bytes).digest('hex')} ${stats.mtimeMs}` : 'folder'];
  });
  return Object.fromEntries(entries);
}

/** A controller saves some of its state behind its answers, so the files are taken once a request moves none. */
function settledFiles(folder, target) {
  const look = async () => {
    const files = filesIn(folder);
    await target.cli('status');
    expect(filesIn(folder)).toEqual(files);
    return files;
  };
  return vi.waitFor(look, { timeout: 60_000 });
}

function dryScript(port, cwd, lines) {
  return cli(port, ['--dry-run'], { cwd, stdin: 'pipe', input: lines.join('\n') });
}

test(
  'dry runs show what would happen, and leave every file and process as it is',
  { timeout: 300_000 },
  async () => {
    const domain = await startDomain({ master: ['a1', 'b1'], slave: ['a2'] });
    await domain.must('/host=master/server-config=b1:stop', { blocking: true });
    await domain.deploy('v1', TELLS_PID);
    const bytes = await app('v2');
    const hash = createHash('sha1').update(bytes).digest('hex');
    writeFileSync(join(domain.folder, 'app.zip'), bytes);
    writeFileSync(
      join(domain.folder, 'next.xml'),
      domain.xml('master', 'domain.xml').replace('50ms', '60ms'),
    );
    const pids = await domain.served('/env/PID');
    expect(Object.keys(pids).filter(Number)).toHaveLength(2);
    const before = await settledFiles(domain.folder, domain);

    const flagged = await domain.cli(
      'deploy app.zip --force --dry-run --headers={rollout a(canary=1,bake-time=30s)}',
      '/system-property=p:add(value=1){dry-run=true}',
      'batch',
      'deployment-overlay add --name=o --content=x=next.xml',
      'undeploy app.zip --all-relevant-server-groups',
      'deployment disable app.zip --server-groups=a --dry-run',
    );
    expect(flagged.stdout).toContain(`-> [{hash="${hash}"}]
Servers:
  a  master/a1  its process is replaced: app.zip
  a  slave/a2   its process is replaced: app.zip
  b  master/b1  is skipped, since it is stopped
Order:
  Step 1, group a, which allows 0 failures
    1. canary: master/a1
       then bakes for 30s
    2. slave/a2
Not checked:
  The content ${hash} was only hashed`);
    expect(flagged.stdout).toContain('slave/a2   runs on, and reads restart-required');
    expect(flagged.stderr).toContain('One line of a batch cannot be a dry run.');

    const batch = await domain.cli(
      'batch',
      'undeploy app.zip --all-relevant-server-groups',
      'run-batch --dry-run',
    );
    expect(batch.stdout).toContain('- /deployment=app.zip');
    expect(batch.stdout).not.toContain('executed successfully');
    expect(batch.stderr).toContain('The batch was never run.');

    const script = await dryScript(domain.managementPort('master'), domain.folder, [
      'deploy app.zip --name=other.zip --disabled',
      'shutdown --host=master',
      'deployment list',
      '/host=slave/system-property=h:add(value=one)',
      '/host=slave/system-property=h:write-attribute(name=value,value=two)',
      '/host=slave/system-property=h:read-attribute(name=value) > out.txt',
      'apply next.xml --keep-deployments',
      'revert 1',
      '/host=slave/server-config=a2:kill',
      '/host=slave/server-config=none:kill',
      ':take-snapshot',
      'reload --host=slave',
      'module add --name=m --resources=app.zip --module-root-dir=.',
      'embed-server',
    ]);
    for (const text of [
      'app.zip\nother.zip\n',
      '~ /host=slave/system-property=h\n      value: "one" -> "two"',
      '"result" => "two"',
      'min-healthy-time: "50ms" -> "60ms"',
      '- /deployment=other.zip',
      'Not sent, since it acts at once:\n  /host=slave/server-config=a2:kill',
      'WFLYCTL0216',
      '/:take-snapshot',
      '/host=slave:reload',
      'module add is skipped',
    ])
      expect(script.stdout).toContain(text);
    expect(script.stderr).toContain('A dry run cannot embed a controller');

    const atSlave = await dryScript(domain.managementPort('slave'), domain.folder, [
      '/host=slave:restart-servers',
      '/system-property=p:add(value=1)',
    ]);
    expect(atSlave.stdout).toMatch(/slave\/a2 +is restarted[^]*Send the operation to the master/);
    expect(atSlave.exitCode).toBe(1);

    const headers = { 'operation-headers': { 'dry-run': true } };
    const content = [{ bytes }];
    const { changes } = await domain.must('/:full-replace-deployment', {
      name: 'app.zip',
      content,
      ...headers,
    });
    expect(changes[0].attributes.content.new).toEqual([{ hash }]);

    // A login's challenge file may outlast its client for a moment.
    await expect.poll(() => filesIn(domain.folder)).toEqual(before);
    expect(await domain.served('/env/PID')).toEqual(pids);

    // This is a write that fails, and so has its place in the audit log.
    const inside = await domain.execute('/:composite', {
      steps: [request('/system-property=p:add', headers)],
    });
    expect(inside['failure-description']).toContain('A dry run is of a whole request.');
    expect(domain.xml('master', 'domain.xml')).not.toContain('name="p"');

    const partial = 'deploy app.zip --force --headers={rollout b}';
    const [dry, real] = [await domain.cli(`${partial} --dry-run`), await domain.cli(partial)];
    expect(dry.stdout).toContain('leaves out: a.');
    expect([dry.stdout, dry.exitCode]).toEqual([real.stdout, 1]);

    const id = (await domain.cli('deploy app.zip --force --detach --headers={rollout a(canary=1)}')).stdout;
    const steered = await dryScript(domain.managementPort('master'), domain.folder, ['rollout abort']);
    expect([steered.stdout.includes(`rollout=${id}:abort`), steered.exitCode]).toEqual([true, 0]);
    await domain.cli('rollout watch --until-waiting', 'rollout promote', 'rollout watch');
    expect(await domain.served()).toEqual({ v2: 'a1 a2', nothing: 'b1' });
  },
);

test("a standalone server's dry run is in its own terms", async () => {
  const server = await startStandalone();
  writeFileSync(server.file('app.zip'), await app('v1'));
  const before = await settledFiles(server.file(), server);
  const { stdout, exitCode } = await dryScript(server.port, server.file(), [
    'deploy app.zip',
    '/system-property=p:add(value=1)',
    'shutdown',
    '/system-property=p:read-attribute(name=value)',
  ]);
  expect(stdout).toMatch(/\+ \/deployment=app.zip[^]*server +a process is started: app.zip/);
  expect(stdout).toContain('"result" => "1"');
  expect(stdout).toContain('acts at once:\n  /:shutdown');
  expect([stdout.includes('standalone'), exitCode]).toEqual([false, 0]);
  await expect.poll(() => filesIn(server.file())).toEqual(before);
  expect(await server.read('server-state')).toBe('running');
});
