import { spawn } from 'node:child_process';
import { readlinkSync } from 'node:fs';
import { execa } from 'execa';
import { waitFor } from './clock.js';
import { addressOf, HOSTS, MANAGEMENT_PORT, OBSERVER_ADDRESS } from './layout.js';

const ACTIONS = { drop: 'drop', reject: 'tcp flags & rst == 0 reject with tcp reset' };

/** Makes a bridge in this process's namespace, and a namespace on it for each host. */
export async function buildNetwork() {
  await refuseUsedNamespace();
  await ip([], ['link add hub type bridge', ...bringUp('hub', OBSERVER_ADDRESS)]);

  const entries = {};
  for (const host of HOSTS) {
    const holder = await holdNamespace();
    entries[host] = ['nsenter', `--net=/proc/${holder}/ns/net`];
    await ip(
      [],
      [
        `link add name ${host} type veth peer name eth0 netns ${holder}`,
        `link set dev ${host} master hub up`,
      ],
    );
    await ip(entries[host], bringUp('eth0', addressOf(host)));
  }

  const nft = (host, input) => runIn(entries[host], ['nft', '-f', '-'], input);
  let cuts = 0;
  return {
    /** The words that run a command on a host. */
    enter: (host) => entries[host],

    /** Stops management packets on each `{ from, to }` of `ways`. Gives the function that heals the cut. */
    async cut(ways, action) {
      const table = `table ip cut${++cuts}`;
      const receivers = [...new Set(ways.map(({ to }) => to))];
      const rulesOf = (host) =>
        ways.filter(({ to }) => to === host).flatMap(({ from }) => rules(from, action));
      // On the way in: a packet that is dropped on its way out gives its sender an error.
      const chainOf = (host) =>
        `chain input { type filter hook input priority 0; ${rulesOf(host).join(' ')} }`;
      await Promise.all(receivers.map((host) => nft(host, `${table} {\n${chainOf(host)}\n}\n`)));
      return () => Promise.all(receivers.map((host) => nft(host, `delete ${table}\n`)));
    },
  };
}

function rules(from, action) {
  return ['sport', 'dport'].map(
    (end) => `ip saddr ${addressOf(from)} tcp ${end} ${MANAGEMENT_PORT} ${ACTIONS[action]};`,
  );
}

async function refuseUsedNamespace() {
  const { stdout } = await execa('ip', ['-json', 'link', 'show', 'up']);
  if (JSON.parse(stdout).some(({ ifname }) => ifname))
    throw new Error('This network namespace is in use. Start the run with npm run chaos.');
}

/** A namespace with no name leaves nothing behind. It lasts as long as the process whose id this gives. */
async function holdNamespace() {
  const { pid } = spawn('unshare', ['--net', 'sleep', 'infinity'], { stdio: 'ignore' });
  const namespaceOf = (process) => readlinkSync(`/proc/${process}/ns/net`);
  await waitFor('a network namespace', () => namespaceOf(pid) !== namespaceOf('self'));
  return pid;
}

function bringUp(device, address) {
  return ['link set lo up', `address add ${address}/24 dev ${device}`, `link set ${device} up`];
}

function ip(entry, commands) {
  return runIn(entry, ['ip', '-batch', '-'], `${commands.join('\n')}\n`);
}

function runIn(entry, words, input) {
  const [command, ...rest] = [...entry, ...words];
  return execa(command, rest, { input });
}
