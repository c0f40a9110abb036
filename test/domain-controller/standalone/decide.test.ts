import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  afterDeploying,
  decide,
  LONGEST_STALL,
  QUIET_TIME,
  STATES,
} from '../../../domain-controller/standalone/scanner/decide.ts';

const AUTO = { zipped: true, exploded: true, xml: true };
const MANUAL = { zipped: false, exploded: false, xml: false };
const KINDS = { 'a.war': 'zipped', 'b.zip': 'zipped', app: 'exploded', 'c-ds.xml': 'xml' };

/** A folder and a server in memory, on which verdicts are carried out as a scan does. */
class Folder {
  now = 0;
  memories = new Map();
  entries = Object.keys(KINDS).map((name) => ({ name, markers: new Map(), isTaken: false }));

  constructor(auto = AUTO) {
    this.auto = auto;
  }

  at = (name) => this.entries.find((entry) => entry.name === name);
  shown = (name) => [...this.at(name).markers.keys()].sort().join(' ');

  copy(name, { isWhole = true, isBroken = false, modified = ++this.now } = {}) {
    const kind = KINDS[name];
    const changed = ++this.now;
    this.at(name).content = {
      kind,
      stamp: `${changed}`,
      modified,
      changed,
      isWhole: isWhole || kind !== 'zipped',
      isBroken,
    };
    return this;
  }

  touch(name, marker, modified = ++this.now) {
    this.at(name).markers.set(marker, { modified, changed: ++this.now });
    return this;
  }

  remove(name, marker) {
    if (marker) this.at(name).markers.delete(marker);
    else this.at(name).content = undefined;
    return this;
  }

  restart() {
    this.memories = new Map();
    return this;
  }

  /** Gives the deployments and undeployments. `crash` ends the controller 'before' or 'after' the first commits. */
  scan(delay = QUIET_TIME, crash = undefined) {
    this.now += delay;
    const decisions = decide(this.entries, this.memories, this.auto, this.now);
    this.memories = new Map(decisions.map(({ entry, memory }) => [entry.name, memory]));
    const done = [];
    for (const { entry, verdict } of decisions) {
      if (verdict.type === 'show') this.#mark(entry, verdict.state);
      if (verdict.type === 'wait') this.touch(entry.name, 'pending');
      if (verdict.type === 'give-up')
        this.remove(entry.name, 'failed').#mark(entry, 'failed').remove(entry.name, 'dodeploy');
      if (verdict.type !== 'deploy' && verdict.type !== 'undeploy') continue;
      done.push(`${verdict.type} ${entry.name}`);
      if (!this.#carryOut(entry, verdict.type, crash)) return (this.restart(), done);
    }
    return done;
  }

  #carryOut(entry, type, crash) {
    const { name, content } = entry;
    const succeeds = type === 'undeploy' || !content.isBroken;
    this.#mark(entry, `is${type}ing`);
    if (type === 'deploy') this.remove(name, 'dodeploy');
    if (crash === 'before') return false;
    if (succeeds) entry.held = type === 'deploy' ? { ...content, enabled: true } : undefined;
    if (crash === 'after') return false;
    if (type === 'deploy') this.memories.set(name, afterDeploying(this.memories.get(name), succeeds));
    return this.#mark(entry, succeeds ? `${type}ed` : 'failed');
  }

  #mark({ name, markers, content }, state) {
    if (state && !markers.has(state)) this.touch(name, state, content?.modified);
    for (const other of [...STATES, 'pending']) if (other !== state) markers.delete(other);
    return this;
  }
}

test('an archive is deployed when it comes, again when it changes, and undeployed when it goes', () => {
  const folder = new Folder();
  expect(folder.copy('a.war').scan()).toEqual(['deploy a.war']);
  expect(folder.restart().scan()).toEqual([]);
  expect(folder.copy('a.war', { modified: -5 }).scan()).toEqual(['deploy a.war']);
  expect(folder.remove('a.war').scan()).toEqual(['undeploy a.war']);
  expect(folder.shown('a.war')).toBe('undeployed');
});

test('a folder that has lost its markers between two runs keeps its deployments', () => {
  const folder = new Folder();
  folder.copy('a.war').scan();
  expect(folder.restart().remove('a.war', 'deployed').scan()).toEqual([]);
  expect(folder.shown('a.war')).toBe('deployed');
});

test('in manual mode only the markers count', () => {
  const folder = new Folder(MANUAL);
  expect(folder.copy('a.war').scan()).toEqual([]);
  expect(folder.touch('a.war', 'dodeploy').scan()).toEqual(['deploy a.war']);
  expect(folder.copy('a.war').scan()).toEqual([]);
  expect(folder.remove('a.war').scan()).toEqual([]);
  expect(folder.remove('a.war', 'deployed').scan()).toEqual(['undeploy a.war']);
});

test('what was undeployed or has failed stays so until it changes, or its marker is removed', () => {
  const folder = new Folder();
  folder.copy('a.war').copy('b.zip', { isBroken: true }).scan();
  expect(folder.remove('a.war', 'deployed').scan()).toEqual(['undeploy a.war']);
  expect(folder.restart().scan()).toEqual([]);
  expect(folder.remove('a.war', 'undeployed').scan()).toEqual(['deploy a.war']);
  expect(folder.copy('b.zip', { modified: -5 }).scan()).toEqual(['deploy b.zip']);
});

test('to remove the .failed of a replacement does not stop what still runs', () => {
  const folder = new Folder(MANUAL);
  folder.copy('a.war').touch('a.war', 'dodeploy').scan();
  folder.copy('a.war', { isBroken: true }).touch('a.war', 'dodeploy').scan();
  expect(folder.shown('a.war')).toBe('failed');
  expect(folder.remove('a.war', 'failed').scan()).toEqual([]);
  expect(folder.shown('a.war')).toBe('deployed');
});

test('half an archive holds up its folder, until it has stalled for too long', () => {
  const folder = new Folder().copy('a.war', { isWhole: false }).copy('b.zip');
  expect(folder.scan()).toEqual([]);
  expect(folder.copy('a.war', { isWhole: false }).scan(LONGEST_STALL)).toEqual([]);
  expect(folder.shown('a.war')).toBe('pending');
  expect(folder.scan(LONGEST_STALL)).toEqual(['deploy b.zip']);
  expect(folder.shown('a.war')).toBe('failed');
});

test('a folder is deployed once it has stopped changing', () => {
  const folder = new Folder();
  expect([folder.copy('app').scan(1), folder.copy('app').scan(900), folder.scan(1)]).toEqual([[], [], []]);
  expect(folder.scan()).toEqual(['deploy app']);
});

test('an application waits for the datasource that came with it', () => {
  const folder = new Folder().copy('a.war').copy('c-ds.xml');
  expect([folder.scan(1), folder.scan()]).toEqual([[], ['deploy a.war', 'deploy c-ds.xml']]);
});

test("another server's .deployed deploys, and one whose deployment an operator removed does not", () => {
  const folder = new Folder(MANUAL).copy('app').touch('app', 'deployed');
  expect(folder.scan()).toEqual(['deploy app']);
  folder.at('app').held = undefined;
  expect(folder.scan()).toEqual([]);
  expect(folder.shown('app')).toBe('undeployed');
});

const name = fc.constantFrom(...Object.keys(KINDS));
const event = fc.oneof(
  fc.tuple(fc.constant('copy'), name, fc.record({ isWhole: fc.boolean(), isBroken: fc.boolean() })),
  fc.tuple(fc.constant('touch'), name, fc.constantFrom('dodeploy', 'skipdeploy')),
  fc.tuple(
    fc.constant('remove'),
    name,
    fc.constantFrom(undefined, 'skipdeploy', 'deployed', 'failed', 'undeployed'),
  ),
  fc.tuple(fc.constant('operator'), name, fc.constantFrom('deploy', 'undeploy', 'remove')),
  {
    weight: 3,
    arbitrary: fc.tuple(
      fc.constant('scan'),
      fc.constantFrom(1, QUIET_TIME, LONGEST_STALL),
      fc.constantFrom(undefined, undefined, 'before', 'after'),
    ),
  },
  fc.tuple(fc.constant('restart')),
);

test('whatever happens, nothing is deployed unasked or in part, and the folder comes to rest with true markers', () => {
  const play = (auto, events) => {
    const folder = new Folder(auto);
    for (const [type, ...details] of events) {
      const before = new Map(
        folder.entries.map((it) => [`deploy ${it.name}`, { ...it, markers: new Map(it.markers) }]),
      );
      if (type === 'operator') operate(folder.at(details[0]), details[1]);
      const done = type === 'operator' ? [] : folder[type](...details);
      for (const { content, markers } of type === 'scan'
        ? done.flatMap((task) => before.get(task) ?? [])
        : []) {
        const isAsked = ['dodeploy', 'isdeploying', 'deployed'].some((marker) => markers.has(marker));
        expect(content.isWhole && (isAsked || (auto[content.kind] && !markers.has('skipdeploy')))).toBe(true);
      }
    }
    for (let round = 0; round < 5; round++) folder.scan(LONGEST_STALL);
    const atRest = Object.keys(KINDS).map(folder.shown);
    expect(folder.restart().scan(LONGEST_STALL)).toEqual([]);
    expect(Object.keys(KINDS).map(folder.shown)).toEqual(atRest);
    for (const { name, markers, held } of folder.entries) {
      expect(folder.shown(name)).toMatch(/^((deployed|dodeploy|failed|skipdeploy|undeployed) ?)*$/);
      expect(STATES.filter((state) => markers.has(state)).length).toBeLessThan(2);
      if (!markers.has('failed')) expect(markers.has('deployed')).toBe(held?.enabled === true);
    }
  };
  const events = fc.array(event, { maxLength: 30, size: 'max' });
  fc.assert(fc.property(fc.constantFrom(AUTO, MANUAL), events, play), { seed: 6, numRuns: 400 });
});

function operate(entry, operation) {
  entry.held =
    entry.held && operation !== 'remove' ? { ...entry.held, enabled: operation === 'deploy' } : undefined;
}
