import { mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, vi } from 'vitest';
import { HOME } from '../../shared/installation.ts';
import { connect } from '../../shared/management/client.ts';
import { answerOf, bin, cli, launch } from './controllers.ts';
import { request } from './domain.ts';
import { scratchFolder } from './folders.ts';
import { freePorts } from './ports.ts';

export const TEMPLATE = readFileSync(join(HOME, 'configuration/standalone/standalone.xml'), 'utf8');

/** The shipped file, with a server and a scanner that waste no time. */
export const QUICK = TEMPLATE.replace(
  'type="process"',
  '$& min-healthy-time="50ms" stop-timeout="5s"',
).replace('scan-interval="1000"', 'scan-interval="50"');

/** Runs `standalone.sh` on `xml`, or with null on the shipped file. `prepare` is given the base folder first. */
export async function startStandalone({
  xml = QUICK,
  flags = [],
  env = {},
  prepare = () => {},
  patience = {},
} = {}) {
  const base = scratchFolder();
  const port = await freePorts(4);
  const file = (...path) => join(base, ...path);
  let client;
  if (xml !== null) {
    for (const folder of ['configuration', 'deployments']) mkdirSync(file(folder));
    writeFileSync(file('configuration/standalone.xml'), xml);
  }
  await prepare(base, port);

  const server = {
    file,
    /** That of management. The next is that of HTTP, and two more are spare. */
    port,
    controller: undefined,
    xml: (name = 'standalone.xml') => readFileSync(file('configuration', name), 'utf8'),
    cli: (...commands) => cli(port, [], { cwd: base, stdin: 'pipe', input: commands.join('\n') }),
    execute: (target, parameters) => client.execute(request(target, parameters)),
    read: (name) => server.must('/:read-attribute', { name }),
    answer: (path) => answerOf(port + 1, path),
    markers: (name, folder = 'deployments') =>
      readdirSync(file(folder))
        .filter((each) => each.startsWith(`${name}.`))
        .map((each) => each.slice(name.length + 1))
        .join(' '),
    /** Waits until these are a deployment's only markers. */
    shows: (name, markers, folder) =>
      expect.poll(() => server.markers(name, folder), { interval: 20, ...patience }).toBe(markers),

    /** Moves a file in whole. */
    drop(name, bytes, folder = 'deployments') {
      writeFileSync(file('dropped'), bytes);
      renameSync(file('dropped'), file(folder, name));
    },

    async must(target, parameters) {
      const response = await server.execute(target, parameters);
      expect(response, JSON.stringify(response['failure-description'])).toMatchObject({ outcome: 'success' });
      return response.result;
    },

    async start(moreFlags = []) {
      const own = [
        `-Djboss.server.base.dir=${base}`,
        '-Djboss.socket.binding.port-offset=100',
        `-Djboss.management.http.port=${port - 100}`,
        `-Djboss.http.port=${port - 99}`,
      ];
      server.controller = launch([...own, ...flags, ...moreFlags], { script: bin('standalone.sh'), env });
      await server.controller.says(' is up');
      await server.reconnect();
    },

    /** Tries until the server runs, so it may follow a crash or a reload at once. */
    reconnect: () =>
      vi.waitFor(
        async () => {
          client?.close();
          client = await connect({ address: '127.0.0.1', port });
          expect(await server.read('server-state')).toBe('running');
        },
        { interval: 50, timeout: 60_000, ...patience },
      ),
  };
  onTestFinished(() => client?.close());
  await server.start();
  return server;
}
