import pino from 'pino';
import { onTestFinished } from 'vitest';
import { Roster } from '../../../domain-controller/hosts/roster.ts';
import { DomainTraffic } from '../../../domain-controller/hosts/traffic/domain-traffic.ts';
import { HostTraffic } from '../../../host-controller/traffic/host-traffic.ts';
import { SYSTEM_CLOCK } from '../../../shared/clock.ts';
import {
  hostNoticeFromWire,
  masterNoticeFromWire,
  masterNoticeToWire,
} from '../../../shared/link/notice-wire.ts';
import { hostsService } from '../../../shared/link/service.ts';

const { Connect: wire } = hostsService();

/** A master and hosts in one process, whose notices are really encoded. A second or more passes only on `pass`. */
export function wired(saved = undefined) {
  const logged = [];
  const log = pino({}, { write: (line) => logged.push(JSON.parse(line).msg) });
  const timers = new Set();
  const clock = {
    now: () => 0,
    after(delay, run) {
      if (delay < 1000) return SYSTEM_CLOCK.after(delay, run);
      const timer = { delay, run };
      timers.add(timer);
      return () => timers.delete(timer);
    },
  };
  const file = { saved, write: async (current) => void (file.saved = JSON.parse(JSON.stringify(current()))) };
  const roster = new Roster({ ownHost: 'master', file, patience: 20_000, clock, log });
  const master = new DomainTraffic({ isMaster: true, roster, clock, log });

  /** `servers` gives its endpoints. */
  function host(name, { servers = () => [], balancer = undefined, origin = '127.0.0.1' } = {}) {
    const balancers = () => new Map(own.balancer ? [['lb', own.balancer]] : []);
    const report = () => ({
      servers: servers(),
      address: '192.0.2.1',
      balancers: [...balancers().values()].map((it) => ({ groups: it.groups(), running: true })),
    });
    const traffic = new HostTraffic({ hostName: name, isMaster: false, report, balancers, clock, log });
    onTestFinished(() => traffic.close());
    const own = {
      traffic,
      balancer,
      heard: [],
      join(protocol = 3) {
        let listener;
        const tell = (notice) => {
          const bytes = wire.responseSerialize({ epoch: '1', notice: masterNoticeToWire(notice) });
          own.heard.push(notice);
          setImmediate(() => traffic.tell(masterNoticeFromWire(wire.responseDeserialize(bytes).notice)));
        };
        roster.join({ name, protocol, servers: [] }, origin);
        master.join(name, protocol, { origin, traffic: { tell, listen: (it) => (listener = it) } });
        traffic.link((notice) => {
          const bytes = wire.requestSerialize({ notice });
          setImmediate(() => listener?.(hostNoticeFromWire(wire.requestDeserialize(bytes).notice)));
        });
        return own;
      },
      part(hasLeft = false) {
        roster.part(name, hasLeft ? 'left' : 'expected');
        master.part(name, hasLeft);
        traffic.link(undefined);
      },
    };
    return own;
  }

  const pending = () => [...timers].map(({ delay }) => delay);
  const pass = (time) => [...timers].forEach((it) => it.delay <= time && timers.delete(it) && it.run());
  return { master, file, host, logged, pending, pass };
}

/** It has requests in flight to whatever drains, until `finish`. */
export function fakeBalancer(...groups) {
  const waits = [];
  const balancer = {
    /** Every topology that it was given. */
    seen: [],
    counts: [],
    groups: () => groups,
    follow: async (topology) => void balancer.seen.push(topology),
    untilIdle: ({ host, server }) => new Promise((resolve) => waits.push([`${host}/${server}`, resolve])),
    tallies: async () => balancer.counts,
    awaited: () => waits.map(([name]) => name),
    finish: () => waits.splice(0).forEach(([, resolve]) => resolve()),
    sees: (host) => balancer.seen.at(-1)?.hosts.find(({ name }) => name === host),
  };
  return balancer;
}
