import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { execa } from 'execa';
import { expect, onTestFinished } from 'vitest';
import { bin, launch } from '../../../support/controllers.ts';
import { scratchFolder } from '../../../support/folders.ts';
import { need } from '../../../support/needs.ts';
import { PATIENTLY, WILDFLY_ENVIRONMENT, WILDFLY_HOME } from '../../../support/wildfly.ts';

/** The stock ports are fixed, and the `ha` profiles send multicast. */
const LOOPBACK_ONLY = 'ip link set lo up multicast on && ip route add 224.0.0.0/4 dev lo';
const LOAD = fileURLToPath(new URL('load.js', import.meta.url));

export function needNamespace(context) {
  need(context, spawnSync('unshare', ['--net', 'sh', '-c', LOOPBACK_ONLY]).status === 0, 'root and iproute2');
}

/** The arguments with which `nsenter` runs a command in a new network namespace. */
async function openNamespace() {
  const holder = execa('unshare', ['--net', 'sh', '-c', `${LOOPBACK_ONLY} && echo ready && exec cat`]);
  onTestFinished(() => void holder.stdin.end());
  await Promise.race([once(holder.stdout, 'data'), holder]);
  return [`--net=/proc/${holder.pid}/ns/net`];
}

/** Starts a primary and a secondary on copies of the installation's own `domain/configuration`. */
export async function startStockDomain() {
  const folder = scratchFolder();
  const inside = await openNamespace();
  const env = WILDFLY_ENVIRONMENT;
  const run = (command, options) =>
    execa('nsenter', [...inside, ...command], { cwd: folder, env, ...options });
  const start = (host, ...flags) => {
    cpSync(join(WILDFLY_HOME, 'domain/configuration'), join(folder, host, 'configuration'), {
      recursive: true,
    });
    const own = [`--host-config=host-${host}.xml`, `-Djboss.domain.base.dir=${join(folder, host)}`];
    return launch([...inside, bin('domain.sh'), ...own, ...flags], { script: 'nsenter', env });
  };

  const domain = {
    folder,
    run,
    text: (...path) => readFileSync(join(folder, ...path), 'utf8'),
    cli: (command) =>
      run([bin('jboss-cli.sh'), '-c', '--output-json', command], { all: true, reject: false }),

    async must(command) {
      const { exitCode, all, stdout } = await domain.cli(command);
      expect(exitCode, `${command}\n${all}`).toBe(0);
      return stdout;
    },
    result: async (operation) => JSON.parse(await domain.must(operation)).result,

    /** Saves a file for a command to name. */
    async save(name, content) {
      writeFileSync(join(folder, name), await content);
      return name;
    },

    get: async (port, path, ...flags) =>
      (await run(['curl', '-sS', '--noproxy', '*', ...flags, `http://127.0.0.1:${port}${path}`])).stdout,

    /** How often each answer came from these ports while `work` went on. */
    async answersDuring(ports, path, work) {
      const load = run([process.execPath, LOAD, ...ports.map((port) => `http://127.0.0.1:${port}${path}`)]);
      await Promise.race([once(load.stderr, 'data'), load]);
      await work().finally(() => load.stdin.end());
      return JSON.parse((await load).stdout);
    },
  };

  const primary = start('primary');
  await expect.poll(primary.output, PATIENTLY).toContain(' is up');
  const secondary = start(
    'secondary',
    '-Djboss.domain.primary.address=127.0.0.1',
    '-Djboss.host.name=secondary',
    '-Djboss.management.http.port=9991',
  );
  await expect.poll(secondary.output, PATIENTLY).toContain('Registered with the master');
  return domain;
}
