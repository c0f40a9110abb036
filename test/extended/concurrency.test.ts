import { expect, onTestFinished, test } from 'vitest';
import { connect } from '../../shared/management/client.ts';
import { request, rolling, startDomain } from '../support/domain.ts';

const ROUNDS = 4;
const LAYOUT = { master: ['a1', 'b1'], slave: ['a2'] };

test(
  'writes, deploys, restarts and stops from many clients leave files, models and servers agreed',
  async () => {
    const domain = await startDomain(LAYOUT);
    await domain.deploy('v0');
    await domain.must('/system-property=shared:add', { value: '0' });
    const own = await connect({ address: '127.0.0.1', port: domain.managementPort('slave') });
    onTestFinished(() => own.close());
    const onSlave = (...parts) => own.execute(request(...parts));
    const success = async (pending) => {
      const response = await pending;
      expect(response.outcome, JSON.stringify(response)).toBe('success');
    };

    let deploying = true;
    const repeat = async (write) => {
      let count = 0;
      while (deploying) await success(write(count++));
      return count;
    };
    const deploy = async () => {
      for (let round = 1; round <= ROUNDS; round++) {
        await success(domain.replace(`v${round}`, {}, rolling('a', 'b')));
      }
    };
    const share = (value) =>
      domain.execute('/system-property=shared:write-attribute', { name: 'value', value });
    const [inGroup, viaMaster, viaSlave] = await Promise.all([
      repeat((n) => domain.execute(`/server-group=a/system-property=g${n}:add`, { value: 'x' })),
      repeat((n) => domain.execute(`/host=slave/system-property=m${n}:add`, { value: 'x' })),
      repeat((n) => onSlave(`/host=slave/system-property=s${n}:add`, { value: 'x' })),
      repeat((n) => share(String(n % 2))),
      repeat((n) => share(String(n % 3))),
      repeat(() => onSlave('/host=slave/server-config=a2:restart', { blocking: true })),
      repeat(async () => {
        await success(domain.execute('/host=master/server-config=b1:stop', { blocking: true }));
        return domain.execute('/host=master/server-config=b1:start', { blocking: true });
      }),
      deploy().finally(() => (deploying = false)),
    ]);

    await expect.poll(() => domain.served()).toEqual({ [`v${ROUNDS}`]: 'a1 a2 b1' });
    const saved = (host, file, prefix) => domain.xml(host, file).match(RegExp(`name="${prefix}\\d+"`, 'g'));
    expect(saved('master', 'domain.xml', 'g')).toHaveLength(inGroup);
    expect(saved('slave', 'host.xml', 'm')).toHaveLength(viaMaster);
    expect(saved('slave', 'host.xml', 's')).toHaveLength(viaSlave);
    for (const path of ['/server-group=a', '/system-property=shared', '/deployment=app.zip']) {
      const read = [`${path}:read-resource`, { recursive: true }];
      expect((await onSlave(...read)).result).toEqual(await domain.must(...read));
    }
  },
  ROUNDS * 100_000,
);
