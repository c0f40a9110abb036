// Runs Reeve or WildFly, on the same files and through the same commands.
import { createHash } from 'node:crypto';
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { execa } from 'execa';

const PORTS = { primary: 19_890, secondary: 19_891 };
const [USER, PASSWORD] = ['bench', 'a-password-for-loopback'];

/** `files` is WildFly's stock `domain/configuration`. Its servers are left out, so only controllers are measured. */
export function product(home, files, folder) {
  for (const host of Object.keys(PORTS)) {
    const configuration = join(folder, host, 'configuration');
    cpSync(files, configuration, { recursive: true });
    const hostFile = join(configuration, `host-${host}.xml`);
    writeFileSync(hostFile, readFileSync(hostFile, 'utf8').replace(/<servers>.*<\/servers>/s, ''));
    const hash = createHash('md5').update(`${USER}:ManagementRealm:${PASSWORD}`).digest('hex');
    writeFileSync(join(configuration, 'mgmt-users.properties'), `${USER}=${hash}\n`);
  }

  return {
    /** Resolves once the master reports the host as running. */
    async start(host) {
      const flags = [
        `-Djboss.domain.base.dir=${join(folder, host)}`,
        `--host-config=host-${host}.xml`,
        `-Djboss.host.name=${host}`,
        `-Djboss.management.http.port=${PORTS[host]}`,
        '--primary-address=127.0.0.1',
        `--primary-port=${PORTS.primary}`,
      ];
      const child = execa(join(home, 'bin/domain.sh'), flags, {
        detached: true,
        reject: false,
        all: true,
        stdin: 'ignore',
      });
      const controller = {
        residentMegabytes: () => residentOf(child.pid) / 1024,
        async stop() {
          if (child.exitCode === null) process.kill(-child.pid, 'SIGINT');
          await child;
        },
      };
      for (const deadline = Date.now() + 120_000; !(await isRunning(host)); await sleep(10)) {
        if (child.exitCode === null && Date.now() < deadline) continue;
        await controller.stop();
        throw new Error(`${host} did not start:\n${(await child).all}`);
      }
      return controller;
    },

    cli: (command) =>
      execa(
        join(home, 'bin/jboss-cli.sh'),
        ['--connect', `--controller=127.0.0.1:${PORTS.primary}`, `--command=${command}`],
        { stdin: 'ignore' },
      ),
  };
}

/** Starting curl costs time that the controller could use, so it waits for the port to open. */
async function isRunning(host) {
  const isOpen = await new Promise((resolve) => {
    const socket = connect(PORTS[host], '127.0.0.1', () => resolve(Boolean(socket.destroy())));
    socket.on('error', () => resolve(false));
  });
  if (!isOpen) return false;
  const body = JSON.stringify({ operation: 'read-attribute', address: [{ host }], name: 'host-state' });
  const flags = [
    '-s',
    '--noproxy',
    '*',
    '--digest',
    '-u',
    `${USER}:${PASSWORD}`,
    '-H',
    'content-type: application/json',
    '-d',
    body,
  ];
  const { stdout } = await execa('curl', [...flags, `http://127.0.0.1:${PORTS.primary}/management`], {
    reject: false,
  });
  return stdout.includes('"running"');
}

/** In kB, for a process and all below it. A launcher that only waits is counted too. */
function residentOf(pid) {
  const own = Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1] ?? 0);
  return childrenOf(pid).reduce((sum, child) => sum + residentOf(child), own);
}

function childrenOf(pid) {
  return readdirSync('/proc').filter((other) => {
    try {
      return readFileSync(`/proc/${other}/status`, 'utf8').includes(`\nPPid:\t${pid}\n`);
    } catch {
      return false;
    }
  });
}
