import { randomUUID } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import pino from 'pino';
import { expect, onTestFinished } from 'vitest';
import { DomainController } from '../../../domain-controller/domain-controller.ts';
import { Disconnected } from '../../../domain-controller/hosts/registry.ts';
import { FileStore } from '../../../domain-controller/store/file-store.ts';
import { sameDeployments } from '../../../host-controller/changes/effects.ts';
import { HostController } from '../../../host-controller/host-controller.ts';
import { DrivenServer } from '../../../host-controller/servers/server.ts';
import { HostState } from '../../../host-controller/host-state.ts';
import { Activities } from '../../../shared/activities.ts';
import { SYSTEM_CLOCK } from '../../../shared/clock.ts';
import { HOST } from '../../../shared/definitions/host.ts';
import { ConfigurationFile } from '../../../shared/storage/configuration-file.ts';
import { ContentRepository } from '../../../shared/storage/content.ts';
import { machine } from '../../shared/spec/models.ts';
import { domainXml, hostXml, request } from '../../support/domain.ts';
import { scratchFolder } from '../../support/folders.ts';

const pulse = { interval: 10_000, timeout: 60_000 };
const caller = { user: 'test', realm: 'test', origin: 'test' };

/**
 * A master and hosts in one process, so that a test can cut a link at an exact moment. Host `a1` has the
 * one server `a1`, in group `a`, which runs `v1` and has no process.
 */
export async function linkedDomain(...names) {
  const folder = scratchFolder();
  const write = (name, text) => (writeFileSync(join(folder, name), text), join(folder, name));
  const content = new ContentRepository(join(folder, 'content'));
  const log = pino({ enabled: false });
  const parts = { machine: machine(), content, clock: SYSTEM_CLOCK, newId: randomUUID, log };
  const activities = new Activities(SYSTEM_CLOCK, randomUUID);
  const store = await FileStore.open({
    ...parts,
    domainFile: write('domain.xml', domainXml(names, 8080, {})),
    journalFile: join(folder, 'journal'),
    now: Date.now,
  });
  onTestFinished(() => store.close());
  const controller = { hostName: 'master', master: true, adminOnly: false };
  const master = new DomainController({ ...parts, controller, store, activities, pulse });
  onTestFinished(() => master.close());

  const versions = new Map();
  const bytesOf = async (version) => {
    const bytes = Buffer.from(version);
    versions.set(await content.add([bytes]), version);
    return [{ bytes }];
  };
  const execute = (target, parameters) => master.management.execute(request(target, parameters), caller);
  const hosts = {};
  for (const name of names) {
    const file = await ConfigurationFile.read(write(`${name}.xml`, hostXml('master', [[name, 0]])), HOST);
    hosts[name] = linkedHost(name, master, versions, { ...parts, file });
    await hosts[name].join();
  }
  await execute('/deployment=app:add', { content: await bytesOf('v1') });
  await execute('/:start-servers', { blocking: true });
  await execute('/server-group=a/deployment=app:add', { enabled: true });
  expect(hosts[names[0]].version).toBe('v1');

  const replace = async (version, policy = {}) =>
    execute('/:full-replace-deployment', {
      name: 'app',
      content: await bytesOf(version),
      'operation-headers': { 'rollout-plan': { 'in-series': [{ 'server-group': { a: policy } }] } },
    });
  return { ...hosts, master, store, activities, topology: master.topology, execute, replace };
}

/** Holds whoever calls `pass` until `open`. */
export function gate() {
  let open, arrive;
  const opened = new Promise((resolve) => (open = resolve));
  const reached = new Promise((resolve) => (arrive = resolve));
  return { open, reached, pass: () => (arrive(), opened) };
}

function linkedHost(name, master, versions, parts) {
  let running;
  const driver = {
    plan: (spec) => ({ spec }),
    prepare: async (spec) => ({ spec }),
    canTake: (spec) => sameDeployments(running, spec),
    async run({ spec }, { onFailure }) {
      running = spec;
      host.version = versions.get(spec.deployments[0]?.content.hash);
      host.crash = () => onFailure(`${name} has crashed.`);
      await host.onRun?.(host.version);
    },
    halt: async () => void (host.version = undefined),
    record: async () => undefined,
    deployments: () => host.deployments ?? [],
  };
  const server = new DrivenServer(name, driver, Date.now);
  const runtime = { server: () => server, check: async () => host.onCheck?.() };
  const controller = new HostController({
    ...parts,
    runtime,
    activities: new Activities(SYSTEM_CLOCK, randomUUID),
    state: new HostState({ write: async () => undefined }, 'boot', parts.log),
    controller: { hostName: name, master: false, adminOnly: false },
  });

  const host = {
    fleet: controller.fleet,
    registration: () => controller.registration(),
    /** The types of the commands that it has answered. */
    answered: [],
    async join() {
      let cut;
      const lost = new Promise((_, reject) => (cut = reject));
      lost.catch(() => undefined);
      const handle = async (envelope) => {
        const reply = await Promise.race([controller.handle(envelope), lost]);
        host.answered.push(envelope.command.type);
        host.onAnswer?.(envelope.command.type);
        return reply;
      };
      const end = { handle, traffic: controller.traffic };
      /** The master gives up on a host that is `silent`, and waits for one whose link has `closed`. */
      host.drop = (parting = 'silent') => {
        master.drop(name, end, parting);
        controller.masterLost();
        cut(new Disconnected(`Host ${name} disconnected before it answered.`));
      };
      await master.admit(controller.registration(), end, (welcome) =>
        controller.welcome(welcome, {
          report: (failure) => queueMicrotask(() => master.report(name, failure)),
          reportServers: (servers) => master.reportServers(name, servers),
        }),
      );
    },
  };
  return host;
}
