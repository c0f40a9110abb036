import { expect } from 'vitest';
import { app } from './app.ts';
import { request, rolling } from './domain.ts';
import { startTrappedDomain, unfinishedIn } from './traps.ts';

const HOSTS = ['master', 'slave'];
const PROPERTIES = ['/system-property=d', '/host=master/system-property=m', '/host=slave/system-property=s'];

/** A domain that is changed again and again, in domain.xml, both host.xml files and its servers at once. */
export async function startCrashingDomain() {
  const domain = await startTrappedDomain({ master: ['a1'], slave: ['a2'] });
  let [version, count] = ['v0', 0];
  for (const property of PROPERTIES) await domain.must(`${property}:add`, { value: version });
  await domain.deploy(version);

  /**
   * Kills `host` at the `nth` step that matches during one change, and checks the domain once it is back.
   * Gives the step and whether the change stands, or nothing if the change has fewer steps.
   */
  return async function crashAt(host, match, nth = 1) {
    const next = `v${++count}`;
    const trap = domain.trap(host, match, 'hold', nth);
    let isAnswered = false;
    const answer = change(domain, next)
      .catch(() => ({ outcome: 'unknown' }))
      .finally(() => (isAnswered = true));
    await expect.poll(() => isAnswered || trap.step() !== undefined, { interval: 10 }).toBe(true);
    const step = trap.step();
    if (step) await domain.controllers[host].kill();
    trap.clear();
    if (step) await domain.start(host);

    const { outcome } = await answer;
    const saved = await domain.must(`${PROPERTIES[0]}:read-attribute`, { name: 'value' });
    const allowed = { success: [next], failed: [version], unknown: [version, next] }[outcome];
    expect(allowed, `${outcome} after a crash at ${step}`).toContain(saved);
    version = saved;
    await expect.poll(() => stateOf(domain), { message: `a crash at ${step}` }).toEqual(wholeState(version));
    return step && { step, isNew: saved === next };
  };
}

async function change(domain, value) {
  const steps = [
    request('/:full-replace-deployment', { name: 'app.zip', content: [{ bytes: await app(value) }] }),
    ...PROPERTIES.map((property) => request(`${property}:write-attribute`, { name: 'value', value })),
  ];
  return domain.execute('/:composite', { steps, 'operation-headers': { 'rollout-plan': rolling('a') } });
}

async function stateOf(domain) {
  const read = async (address, name) => (await domain.execute(`${address}:read-attribute`, { name })).result;
  const files = [domain.xml('master', 'domain.xml'), ...HOSTS.map((host) => domain.xml(host, 'host.xml'))];
  return {
    model: await Promise.all(PROPERTIES.map((property) => read(property, 'value'))),
    files: files.map((text) => /value="(v\d+)"/.exec(text)?.[1]),
    served: await Promise.all(['/', '/env/D'].map((path) => domain.served(path))),
    states: [
      await read('/host=master/server=a1', 'server-state'),
      await read('/host=slave/server=a2', 'server-state'),
    ],
    staged: HOSTS.flatMap((host) => unfinishedIn(domain.file(host, 'configuration'))),
  };
}

function wholeState(version) {
  const thrice = [version, version, version];
  const served = { [version]: 'a1 a2' };
  return {
    model: thrice,
    files: thrice,
    served: [served, served],
    states: ['running', 'running'],
    staged: [],
  };
}
