import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { connect } from '../../shared/management/client.ts';
import { app } from '../support/app.ts';
import { answerOf } from '../support/controllers.ts';
import { request, startDomain } from '../support/domain.ts';
import { unfinishedIn } from '../support/traps.ts';
import { moveToSmallDisk, needMounts } from './small-disk.ts';

const SERVERS = { master: 'a1', slave: 'a2' };
const HOSTS = Object.keys(SERVERS);
/** More than a page, so that each record or file that holds it needs room of its own. */
const long = (text) => text.padEnd(5000, '.');

async function startOnSmallDisk(context, host, flags = []) {
  needMounts(context);
  const domain = await startDomain({ master: ['a1'], slave: ['a2'] }, { flags });
  await domain.deploy('v0');
  await domain.must('/system-property=d:add', { value: long('v0') });
  await domain.must(`/host=${host}/system-property=h:add`, { value: long('v0') });
  const disk = await moveToSmallDisk(domain, host);
  await expect.poll(() => domain.must('/:read-children-names', { 'child-type': 'host' })).toEqual(HOSTS);
  await domain.must('/:restart-servers', { blocking: true });
  await expect.poll(() => domain.served()).toEqual({ v0: 'a1 a2' });
  return { domain, disk };
}

async function change(domain, host, version) {
  const write = { name: 'value', value: long(version) };
  const steps = [
    request('/:full-replace-deployment', { name: 'app.zip', content: [{ bytes: await app(version) }] }),
    request('/system-property=d:write-attribute', write),
    request(`/host=${host}/system-property=h:write-attribute`, write),
  ];
  return domain.execute('/:composite', { steps });
}

/** Logs in anew, as a local user, at the host's own port. */
async function onHost(domain, host, target, parameters) {
  const client = await connect({ address: '127.0.0.1', port: domain.managementPort(host) });
  return client.execute(request(target, parameters)).finally(() => client.close());
}

async function expectWhole(domain, host, version) {
  await expect.poll(() => domain.served()).toEqual({ [version]: 'a1 a2' });
  expect(await domain.must('/system-property=d:read-attribute', { name: 'value' })).toBe(long(version));
  expect(domain.xml('master', 'domain.xml')).toContain(long(version));
  expect(domain.xml(host, 'host.xml')).toContain(long(version));
  await expect.poll(() => unfinishedIn(domain.file(host))).toEqual([]);
}

test.for(HOSTS)(
  'S1: with each number of pages free on the %s, a change is whole or says where the disk is full',
  { timeout: 240_000 },
  async (host, context) => {
    const { domain, disk } = await startOnSmallDisk(context, host);
    const failures = [];
    for (let pages = 0; ; pages++) {
      disk.leave(pages);
      const response = await change(domain, host, `v${pages + 1}`);
      const isSaved = response.outcome === 'success';
      await expectWhole(domain, host, isSaved ? `v${pages + 1}` : 'v0');
      if (isSaved) break;
      failures.push(JSON.stringify(response['failure-description']));
    }
    for (const failure of failures) expect(failure).toMatch(new RegExp(`${domain.file(host)}/.*ENOSPC`));
    const places = [
      'data/content',
      'data/unpacked',
      'host.xml',
      ...(host === 'master' ? ['journal.jsonl', 'domain.xml'] : []),
    ];
    for (const place of places) expect(failures.join()).toContain(place);
  },
);

test.for(HOSTS)(
  'S1: on a full disk the %s supervises, restarts, lets an operator in, and recovers',
  { timeout: 240_000 },
  async (host, context) => {
    const { domain, disk } = await startOnSmallDisk(context, host, ['--backup']);
    const server = SERVERS[host];
    const config = `/host=${host}/server-config=${server}`;
    const pidOnHost = async () =>
      (await onHost(domain, host, `/host=${host}/server=${server}:read-attribute`, { name: 'pid' })).result;
    const killed = await pidOnHost();
    disk.leave(0);
    process.kill(killed, 'SIGKILL');
    await expect.poll(pidOnHost).toSatisfy((pid) => pid && pid !== killed);
    await expect.poll(() => domain.read(server, 'server-state')).toBe('running');
    const respawned = await pidOnHost();

    for (let restart = 0; restart < 2; restart++) {
      await domain.controllers[host].kill();
      disk.leave(0);
      await domain.start(host);
      expect(await pidOnHost()).toBe(respawned);
    }
    disk.leave(0);
    expect(await domain.cliOn(host, `reload --host=${host} --restart-servers=false`)).toMatchObject({
      exitCode: 0,
    });
    expect(await pidOnHost()).toBe(respawned);

    disk.leave(0);
    const refused = await onHost(domain, host, `/host=${host}/system-property=p:add`, { value: long('p') });
    expect(JSON.stringify(refused)).toContain('the disk is full');
    for (const [operation, answer] of [
      ['stop', 'nothing'],
      ['start', 'v0'],
      ['kill', 'nothing'],
      ['start', 'v0'],
    ]) {
      disk.leave(0);
      const response = await onHost(
        domain,
        host,
        `${config}:${operation}`,
        operation === 'kill' ? {} : { blocking: true },
      );
      expect(response).toMatchObject({ outcome: 'success' });
      await expect.poll(() => answerOf(domain.portOf(server))).toBe(answer);
    }

    disk.free();
    await domain.reconnect();
    await expect.poll(() => domain.must('/:read-children-names', { 'child-type': 'host' })).toEqual(HOSTS);
    expect(await change(domain, host, 'v1')).toMatchObject({ outcome: 'success' });
    await expectWhole(domain, host, 'v1');
    const log = readFileSync(domain.file(host, 'log/host-controller.log'), 'utf8');
    for (const line of log.trimEnd().split('\n')) expect(JSON.parse(line)).toHaveProperty('msg');
  },
);
