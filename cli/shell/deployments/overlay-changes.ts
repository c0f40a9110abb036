import { createHash } from 'node:crypto';
import { Refusal } from '../../../shared/errors.ts';
import type { Address } from '../../../shared/model/address.ts';
import type { Operation } from '../../../shared/model/operation.ts';
import { carrying, step, submit } from '../change.ts';
import { resolveHeaders } from '../plans.ts';
import type { Shell } from '../shell.ts';
import type { Arguments } from '../syntax/arguments.ts';
import { readInventory } from './inventory.ts';
import { ALL_GROUPS, chosenGroups, namesGroups, RELEVANT_GROUPS, requireGroups } from './options.ts';
import { OVERLAY, type Overlay, overlayInGroup, readOverlay } from './overlay-inventory.ts';
import { fileBytes } from './source.ts';

/** The steps of a command, and those that would make them take effect on running servers. */
interface OverlayChange {
  readonly steps: readonly Operation[];
  readonly redeploys: readonly Operation[];
}

type Planner = (shell: Shell, given: Arguments, name: string) => Promise<OverlayChange>;

/** Makes the `run` of a command that changes an overlay. */
export function changing(plan: Planner): (shell: Shell, given: Arguments, line: string) => Promise<void> {
  return async (shell, given, line) => {
    const name = overlayName(given);
    const headers = await resolveHeaders(shell, given.headers());
    const { steps, redeploys } = await plan(shell, given, name);
    const redeploying = given.has('--redeploy-affected') ? redeploys : [];
    // A redeploy must see the links that it is for, and always runs what the whole change leads to.
    const removes = steps.some((each) => each.name === 'remove');
    await submit(shell, line, {
      steps: removes ? [...redeploying, ...steps] : [...steps, ...redeploying],
      headers,
    });
    if (redeploys.length > redeploying.length) {
      shell.output.warn(
        `What runs with overlay ${name} takes this change when it is next deployed or restarted.`,
      );
    }
  };
}

export function overlayName(given: Arguments): string {
  const name = given.text('--name');
  if (name === undefined) throw new Refusal('Name the overlay with --name.');
  return name;
}

export const addOverlay: Planner = async (shell, given, name) => {
  const isLinked = namesGroups(given) || given.has('--deployments');
  const linking = isLinked ? await link(shell, given, { name, paths: [], links: new Map() }) : undefined;
  const steps = [step([[OVERLAY, name]], 'add'), ...(await uploadSteps(shell, given, name))];
  return { steps: [...steps, ...(linking?.steps ?? [])], redeploys: linking?.redeploys ?? [] };
};

export const uploadFiles: Planner = async (shell, given, name) => {
  const overlay = await readOverlay(shell, name);
  return { steps: await uploadSteps(shell, given, name), redeploys: redeploysOf(overlay) };
};

export const linkOverlay: Planner = async (shell, given, name) =>
  link(shell, given, await readOverlay(shell, name));

export const redeployAffected: Planner = async (shell, _, name) => {
  await readOverlay(shell, name);
  return { steps: [step([[OVERLAY, name]], 'redeploy-links')], redeploys: [] };
};

/** Removes the files and the links that are named, or else the overlay with all its links. */
export const removeFromOverlay: Planner = async (shell, given, name) => {
  const overlay = await readOverlay(shell, name);
  const [paths, deployments] = [given.list('--content'), given.list('--deployments')];
  if (deployments) requireGroups(given, RELEVANT_GROUPS);
  const having = [...overlay.links]
    .filter(([, links]) => !deployments || deployments.some((each) => links.includes(each)))
    .map(([group]) => group);
  const isWhole = !paths && !namesGroups(given);
  const groups = isWhole ? having : chosenGroups(await readInventory(shell), given, having);

  const linksIn = (group: string): Address[] =>
    deployments
      ?.filter((each) => !given.has(RELEVANT_GROUPS.name) || overlay.links.get(group)?.includes(each))
      .map((each) => linkAddress(group, name, each)) ?? [overlayInGroup(group, name)];
  const addresses = [...groups.flatMap(linksIn), ...(paths ?? []).map((path) => fileAddress(name, path))];
  if (isWhole) addresses.push([[OVERLAY, name]]);
  if (addresses.length === 0) throw new Refusal(`No server group has such a link to overlay ${name}.`);
  return {
    steps: addresses.map((address) => step(address, 'remove')),
    redeploys: paths ? redeploysOf(overlay) : groups.map((group) => redeployIn(group, name, deployments)),
  };
};

async function link(shell: Shell, given: Arguments, { name, links }: Overlay): Promise<OverlayChange> {
  const deployments = given.list('--deployments');
  if (!deployments) throw new Refusal('Say what to lay the overlay over: --deployments=RUNTIME-NAME,...');
  requireGroups(given, ALL_GROUPS);
  const groups = chosenGroups(await readInventory(shell), given);
  const steps = groups.flatMap((group) => [
    ...(links.has(group) ? [] : [step(overlayInGroup(group, name), 'add')]),
    ...deployments.map((deployment) => step(linkAddress(group, name, deployment), 'add')),
  ]);
  return { steps, redeploys: groups.map((group) => redeployIn(group, name, deployments)) };
}

/** Nothing is uploaded unless every file can be read. */
export async function uploadSteps(shell: Shell, given: Arguments, name: string): Promise<Operation[]> {
  const pairs = given.list('--content');
  if (!pairs) throw new Refusal('Name the files: --content=PATH-IN-DEPLOYMENT=FILE,...');
  const files = await Promise.all(
    pairs.map(async (pair) => {
      const [, path, file] = /^([^=]+)=(.+)$/s.exec(pair) ?? [];
      if (!path || !file) throw new Refusal(`'${pair}' in --content must be PATH-IN-DEPLOYMENT=FILE.`);
      return { path, bytes: await fileBytes(file) };
    }),
  );
  const steps: Operation[] = [];
  for (const { path, bytes } of files) steps.push(await fileStep(shell, fileAddress(name, path), bytes()));
  return steps;
}

/** A batch may be discarded or run dry, so its files are read now and uploaded when it runs. */
async function fileStep(
  shell: Shell,
  address: Address,
  bytes: AsyncIterable<Uint8Array>,
): Promise<Operation> {
  const adding = (hash: Uint8Array): Operation => step(address, 'add', { content: { hash } });
  if (!shell.batch) return adding(Buffer.from(await shell.connection.client.upload(bytes), 'hex'));
  const [digest, chunks] = [createHash('sha1'), new Array<Uint8Array>()];
  for await (const chunk of bytes) {
    digest.update(chunk);
    chunks.push(chunk);
  }
  return carrying(adding(digest.digest()), chunks);
}

function redeploysOf({ name, links }: Overlay): Operation[] {
  return [...links].filter(([, linked]) => linked.length > 0).map(([group]) => redeployIn(group, name));
}

function redeployIn(group: string, overlay: string, deployments?: readonly string[]): Operation {
  return step(overlayInGroup(group, overlay), 'redeploy-links', deployments ? { deployments } : {});
}

function linkAddress(group: string, overlay: string, deployment: string): Address {
  return [...overlayInGroup(group, overlay), ['deployment', deployment]];
}

function fileAddress(overlay: string, path: string): Address {
  return [
    [OVERLAY, overlay],
    ['content', path],
  ];
}
