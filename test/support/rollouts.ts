import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, vi } from 'vitest';
import { app } from './app.ts';
import { cli } from './controllers.ts';
import { heldAt } from './operations.ts';
import { assign } from './slaves.ts';

export const rolloutAt = (id) => `/core-service=management/rollout=${id}`;

/** Gives each group a deployment of its own, `GROUP.zip`, at v1. */
export async function deployEach(domain, ...groups) {
  const bytes = await app('v1');
  await Promise.all(groups.map((group) => assign(domain, `${group}.zip`, bytes, group)));
}

/** Replaces a group's deployment under this policy, and gives the response. */
export async function replaceIn(domain, group, version, policy, options = {}) {
  return domain.execute('/:full-replace-deployment', {
    name: `${group}.zip`,
    content: [{ bytes: await app(version, options) }],
    'operation-headers': { 'rollout-plan': { 'in-series': [{ 'server-group': { [group]: policy } }] } },
  });
}

/** The command that does the same. */
export async function deployLine(domain, group, version, headers, options = {}) {
  const archive = join(domain.folder, `${group}-${version}.zip`);
  writeFileSync(archive, await app(version, options));
  return `deploy ${archive} --name=${group}.zip --force --headers={${headers}}`;
}

/** A CLI that runs one command, and whose standard error can be read meanwhile. */
export function startCli(domain, line, ...flags) {
  const child = cli(domain.managementPort('master'), [`--command=${line}`, ...flags]);
  let said = '';
  child.stderr.on('data', (data) => (said += data));
  return { child, says: (text) => expect.poll(() => said, { interval: 20 }).toContain(text) };
}

/** Options for an app that does not get ready on `server` until `release` is called. */
export function hold(domain, server, version) {
  const gate = join(domain.folder, `gate-${server}-${version}`);
  return { options: heldAt(server, gate), release: () => writeFileSync(gate, '') };
}

export async function rolloutsOf(domain) {
  const all = await domain.must('/core-service=management:read-children-resources', {
    'child-type': 'rollout',
  });
  return Object.entries(all).map(([id, rollout]) => ({ id, ...rollout }));
}

/** Returns the rollout under way that fits, once there is one. */
export function rolloutWhere(domain, fits) {
  const find = async () => (await rolloutsOf(domain)).find((it) => it['end-time'] === null && fits(it));
  return vi.waitUntil(find, { interval: 30, timeout: 60_000 });
}

export function reaches(domain, state, group = undefined) {
  const hasGroup = ({ groups }) => group === undefined || groups.some(({ name }) => name === group);
  return rolloutWhere(domain, (rollout) => rollout.state === state && hasGroup(rollout));
}

export function serverReaches(domain, server, state) {
  return rolloutWhere(domain, ({ servers }) =>
    servers.some((it) => it.server === server && it.state === state),
  );
}

/** Pauses the rollout that is held at `server`, and lets that server finish. */
export async function pauseAfter(domain, server, { release }) {
  const { id } = await serverReaches(domain, server, 'updating');
  expect(await domain.must(`${rolloutAt(id)}:pause`)).toBe(true);
  release();
  await serverReaches(domain, server, 'updated');
  return reaches(domain, 'paused', server[0]);
}
