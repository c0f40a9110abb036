import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import pino from 'pino';
import { expect, test } from 'vitest';
import { ContentSupply } from '../../host-controller/content-supply.ts';
import { ContentRepository } from '../../shared/storage/content.ts';
import { scratchFolder } from '../support/folders.ts';

const BYTES = Buffer.from('the application');
const hash = createHash('sha1').update(BYTES).digest('hex');
const spec = {
  host: 'one',
  deployments: [{ name: 'app', enabled: true, content: { kind: 'managed', hash } }],
};

/** Short waits pass at once. `expire` ends the long one that is running. */
function supplyFrom(fetchContent) {
  const long = new Set();
  const after = (delay, run) => {
    if (delay < 1000) setImmediate(run);
    else long.add(run);
    return () => long.delete(run);
  };
  const repository = new ContentRepository(scratchFolder());
  const master = () => fetchContent && { fetchContent };
  const supply = new ContentSupply(repository, master, pino({ enabled: false }), { after });
  return { repository, supply, expire: () => long.forEach((run) => run()) };
}

test('a transfer that stalls is given up and made again', async () => {
  let calls = 0;
  const { supply, repository, expire } = supplyFrom(async function* () {
    yield BYTES.subarray(0, 3);
    if (calls++ === 0) await new Promise(() => setImmediate(expire));
    yield BYTES.subarray(3);
  });
  await supply.provide(spec);
  expect(calls).toBe(2);
  expect(readdirSync(repository.folder)).toEqual([hash.slice(0, 2)]);
});

test('a transfer that always breaks fails after four attempts, and the next starts afresh', async () => {
  let calls = 0;
  const { supply } = supplyFrom(async function* () {
    if (++calls <= 4) throw new Error('reset');
    yield BYTES;
  });
  await expect(supply.provide(spec)).rejects.toThrow('Host one cannot get the content of app: reset');
  await supply.provide(spec);
  expect(calls).toBe(5);
});

test('the wait for a master has an end', async () => {
  await expect(supplyFrom(undefined).supply.provide(spec)).rejects.toThrow('the master is not connected');
});

test('a host that runs on its copy of the domain does not wait for a master', async () => {
  const [repository, stoppedClock] = [
    new ContentRepository(scratchFolder()),
    { after: () => () => undefined },
  ];
  const supply = new ContentSupply(repository, () => undefined, pino({ enabled: false }), stoppedClock);
  supply.expectsMaster = false;
  await expect(supply.provide(spec)).rejects.toThrow('content of app: the master is not connected');
});

test('a damaged copy is fetched again, and refused where there is no master', async () => {
  const [linked, alone] = [
    supplyFrom(async function* () {
      yield BYTES;
    }),
    supplyFrom(undefined),
  ];
  for (const { repository } of [linked, alone])
    writeFileSync(repository.path(await repository.add([BYTES])), 'rot');
  await linked.supply.provide(spec);
  expect(readFileSync(linked.repository.path(hash))).toEqual(BYTES);
  await expect(alone.supply.provide(spec)).rejects.toThrow('is damaged');
});
