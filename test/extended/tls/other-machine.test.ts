import { once } from 'node:events';
import { join } from 'node:path';
import { execa, execaSync } from 'execa';
import { expect, onTestFinished, test } from 'vitest';
import { pinOfFolder } from '../../../shared/tls/folder-pin.ts';
import { bin, launch } from '../../support/controllers.ts';
import { scratchFolder } from '../../support/folders.ts';
import { need } from '../../support/needs.ts';
import { needPrograms } from './certificates.ts';

const PLAIN_GRPC =
  '--http2-prior-knowledge -i -X POST -H content-type:application/grpc http://10.9.0.1:9990/a/B';

async function namespace() {
  const holder = execa('unshare', ['-n', 'sh', '-c', 'ip link set lo up && echo up && exec cat']);
  onTestFinished(async () => {
    holder.stdin.end();
    await holder;
  });
  await Promise.race([once(holder.stdout, 'data'), holder]);
  const enter = ['-n', '-t', String(holder.pid)];
  return { pid: holder.pid, enter, run: (line) => execa('nsenter', [...enter, 'sh', '-c', line]) };
}

async function startMaster(context, ...flags) {
  needPrograms(context, 'curl', 'ip', 'nsenter');
  need(context, !execaSync('unshare', ['-n', 'true'], { reject: false }).failed, 'network namespaces');
  const [here, there] = [await namespace(), await namespace()];
  await here.run(`ip link add near type veth peer name far netns ${there.pid} &&
    ip addr add 10.9.0.1/24 dev near && ip link set near up`);
  await there.run('ip addr add 10.9.0.2/24 dev far && ip link set far up');
  const base = scratchFolder();
  const all = [`-Djboss.domain.base.dir=${base}`, '-bmanagement=0.0.0.0', '--admin-only', ...flags];
  const master = launch([...here.enter, bin('domain.sh'), ...all], { script: 'nsenter' });
  await master.says('is up');
  await master.says('Its pin is');
  const curl = async (words) => decodeURI((await there.run(`curl -sS --noproxy '*' ${words}`)).stdout);
  return { master, here, curl, configuration: join(base, 'configuration') };
}

test('another machine gets HTTPS at each address, and is told why plain gRPC is refused', async (context) => {
  const { master, here, curl, configuration } = await startMaster(context);
  expect(master.output()).toContain(await pinOfFolder(configuration));
  expect(await curl(PLAIN_GRPC)).toMatch(/grpc-status: 16[^]*only over TLS.*--allow-plain-text/);
  await master.says('Refused gRPC without TLS from 10.9.0.2');
  const statusAt = (origin) => curl(`--cacert ${configuration}/tls/ca.crt -i ${origin}:9990/management`);
  expect(await statusAt('http://10.9.0.1')).toContain('HTTP/1.1 401');
  expect(await statusAt('https://10.9.0.1')).toContain('HTTP/1.1 401');
  await here.run('ip addr add 10.9.0.7/24 dev near');
  expect(await statusAt('https://10.9.0.7')).toContain('HTTP/1.1 401');
});

test('--allow-plain-text serves plain gRPC, and warns', async (context) => {
  const { master, curl } = await startMaster(context, '--allow-plain-text');
  expect(await curl(PLAIN_GRPC)).toContain('grpc-status: 12');
  await master.says('the network can read');
  await master.says('10.9.0.2 speaks gRPC without TLS');
});
