import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { pino } from 'pino';
import { expect, onTestFinished, test } from 'vitest';
import { sameDeployments } from '../../host-controller/changes/effects.ts';
import { dialMaster } from '../../host-controller/dial.ts';
import { HostController } from '../../host-controller/host-controller.ts';
import { HostState } from '../../host-controller/host-state.ts';
import { MasterLink } from '../../host-controller/master-link.ts';
import { DrivenServer } from '../../host-controller/servers/server.ts';
import { Activities } from '../../shared/activities.ts';
import { SYSTEM_CLOCK } from '../../shared/clock.ts';
import { HOST } from '../../shared/definitions/host.ts';
import { USUAL_PULSE } from '../../shared/link/pulse.ts';
import { resourceAt } from '../../shared/model/resource.ts';
import { ConfigurationFile } from '../../shared/storage/configuration-file.ts';
import { ContentRepository } from '../../shared/storage/content.ts';
import { machine } from '../shared/spec/models.ts';
import { PASSWORD, pingTimeout, startProxiedDomain } from '../support/proxied-domain.ts';

const HOSTS = 200;
const TIMEOUT = 6000;
const PATIENCE = 150_000;
const credentials = { user: 'real', password: PASSWORD };

test(
  'N2: 200 hosts outlast a master that is paused for three timeouts, and return spread out',
  async () => {
    const flags = [...pingTimeout(TIMEOUT), `-Djboss.as.domain.ping.interval=${TIMEOUT / 2}`];
    const domain = await startProxiedDomain({ real: ['a1'] }, flags);
    const { master, real } = domain.controllers;
    const content = new ContentRepository(domain.file('content'));
    await content.add([await domain.build('v1')]);
    const file = await ConfigurationFile.read(domain.file('real', 'configuration/host.xml'), HOST);
    const parts = { content, file, machine: machine(), newId: randomUUID, log: pino({ enabled: false }) };
    const port = domain.managementPort('master');
    const hosts = [];
    const howMany = (holds) => hosts.filter(holds).length;
    const connected = async () =>
      (await domain.must('/:read-children-names', { 'child-type': 'host' })).length;
    while (hosts.length < HOSTS) {
      for (let batch = 0; batch < 20; batch++) hosts.push(lightHost(`light-${hosts.length}`, port, parts));
      await eventually(() => howMany(({ runs }) => runs > 0)).toBe(hosts.length);
    }
    await eventually(() => howMany(({ isJoined }) => isJoined)).toBe(HOSTS);

    await master.freeze();
    await sleep(3 * TIMEOUT);
    await eventually(() => howMany(({ isJoined, delay }) => !isJoined && delay !== undefined)).toBe(HOSTS);
    await real.says('The link to the master has broken');
    expect(await domain.versions()).toEqual(['v1']);
    await master.thaw();
    await eventually(() => howMany(({ isJoined }) => isJoined)).toBe(HOSTS);
    await eventually(connected).toBe(HOSTS + 2);

    const delays = hosts.map(({ delay }) => delay);
    const tenths = new Set(delays.map((delay) => Math.floor((10 * delay) / (Math.max(...delays) + 1))));
    expect(tenths.size).toBeGreaterThanOrEqual(8);

    // On a machine that stalls for a timeout, a host may drop out of the write and fail it.
    await eventually(() => domain.execute('/system-property=after:add', { value: '1' })).toMatchObject({
      outcome: 'success',
    });
    await eventually(() => howMany(({ has }) => has([['system-property', 'after']]))).toBe(HOSTS);
    await eventually(() =>
      domain.execute('/host=real/server=a1:read-attribute', { name: 'server-state' }),
    ).toMatchObject({ result: 'restart-required' });
    expect(howMany(({ runs }) => runs === 1)).toBe(HOSTS);
    expect(domain.starts()).toEqual([]);
  },
  4 * PATIENCE,
);

const eventually = (read) => expect.poll(read, { interval: 200, timeout: PATIENCE });

/** A real host controller on a real link, whose one server has no process. */
function lightHost(hostName, port, parts) {
  let running;
  const driver = {
    plan: (spec) => ({ spec }),
    prepare: async (spec) => ({ spec }),
    canTake: (spec) => sameDeployments(running, spec),
    async run({ spec }) {
      if (!running || !sameDeployments(running, spec)) seen.runs++;
      running = spec;
    },
    halt: async () => void (running = undefined),
    record: async () => undefined,
    deployments: () => [],
  };
  const server = new DrivenServer('a1', driver, Date.now);
  const host = new HostController({
    ...parts,
    clock: SYSTEM_CLOCK,
    runtime: { server: () => server, check: async () => undefined },
    activities: new Activities(SYSTEM_CLOCK, randomUUID),
    state: new HostState({ write: async () => undefined }, 'boot', parts.log),
    controller: { hostName, master: false, adminOnly: false },
  });
  const seen = {
    runs: 0,
    isJoined: false,
    /** How long it waited to dial again, when its link last broke. */
    delay: undefined,
    has: (address) => resourceAt(host.domain.tree, address) !== undefined,
  };

  let hasBroken = false;
  const link = new MasterLink({
    dials: [(timeout) => dialMaster({ address: '127.0.0.1', port, credentials, timeout })],
    host,
    pulse: USUAL_PULSE,
    random: Math.random,
    clock: {
      now: SYSTEM_CLOCK.now,
      after(delay, run) {
        if (hasBroken) seen.delay = delay;
        hasBroken = false;
        return SYSTEM_CLOCK.after(delay, run);
      },
    },
    log: {
      info: () => void (seen.isJoined = true),
      warn() {
        hasBroken = seen.isJoined;
        seen.isJoined = false;
      },
    },
  });
  void link.run();
  onTestFinished(() => link.close(false));
  return seen;
}
