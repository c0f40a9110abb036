import { setTimeout as sleep } from 'node:timers/promises';
import { now, waitFor } from './clock.js';
import { SLAVES } from './layout.js';
import { signal } from './proc.js';

const toMaster = (host) => ({ from: host, to: 'master' });
const fromMaster = (host) => ({ from: 'master', to: host });
const bothWays = (host) => [toMaster(host), fromMaster(host)];

/** Each begins a fault. One that lasts gives the function that ends it. */
const KINDS = {
  'cut-both-ways': ({ host, action }, { network }) => network.cut(bothWays(host), action),
  'cut-to-master': ({ host, action }, { network }) => network.cut([toMaster(host)], action),
  'cut-from-master': ({ host, action }, { network }) => network.cut([fromMaster(host)], action),
  'isolate-master': ({ action }, { network }) => network.cut(SLAVES.flatMap(bothWays), action),
  'kill-controller': ({ host }, { controllers }) => controllers[host].kill(),

  async 'kill-launcher'({ host }, { controllers }) {
    await controllers[host].killWithLauncher();
    return () => controllers[host].launch();
  },

  async 'kill-server'({ server }, { appLog }) {
    await waitFor(`a process of ${server}`, () => appLog.kill(server));
  },

  async freeze({ host }, { controllers }) {
    const pid = await controllers[host].pid();
    signal(pid, 'SIGSTOP');
    return () => signal(pid, 'SIGCONT');
  },
};

/** Inflicts the faults in their order, and returns when the last has ended. */
export async function inflict(faults, domain, workload) {
  const active = new Map();
  for (const fault of faults) {
    const obstacles = [...active].filter(([other]) => !fault.overlaps || needSameProcess(fault, other));
    await Promise.all(obstacles.map(([, ended]) => ended));
    if (fault.aimed) await waitFor('a deploy', () => workload.isDeploying());
    await sleep(fault.delay);
    active.set(fault, inflictOne(fault, domain).catch(domain.fail));
  }
  await Promise.all(active.values());
}

async function inflictOne(fault, domain) {
  const record = { ...fault, from: now() };
  domain.history.faults.push(record);
  const end = await KINDS[fault.kind](fault, domain);
  if (end) await sleep(fault.lasts).then(end);
  record.to = now();
}

function needSameProcess(a, b) {
  return a.host === b.host && [a, b].every(({ action, server }) => !action && !server);
}
