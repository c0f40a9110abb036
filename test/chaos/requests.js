// The writes of the workload. Each is a record for the history, and the operation that it sends.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { ZipFile } from 'yazl';
import { SLAVES, SPARE } from './layout.js';

const APP = readFileSync(new URL('app.cjs', import.meta.url));

/** A place is the address of a resource that has system properties. */
export const DOMAIN = '';
export const groupPlace = (group) => `/server-group=${group}`;
export const hostPlace = (host) => `/host=${host}`;
export const sparePlace = (host) => `${hostPlace(host)}/server-config=${SPARE}`;
export const deploymentOf = (group) => `/deployment=${group}.zip`;

/** A `quick` write reaches no running server, so that many are sent and faults land inside their commits. */
export function smallWrite(name, random, quick) {
  const [inDomain, on] = quick ? [groupPlace(SPARE), sparePlace] : [DOMAIN, hostPlace];
  const [one, other] = random.shuffled(SLAVES);
  const everywhere = [inDomain, on(one), on(other)];
  const write = random.pick([
    { places: [inDomain] },
    { places: [on(one)] },
    { places: [on(one)], port: one },
    { places: [on('master'), on(one)] },
    { places: everywhere },
    { places: everywhere },
    { places: everywhere, doomed: true },
  ]);
  const steps = additions(name, write.places);
  if (write.doomed) steps.push({ operation: 'remove', address: `${on(other)}/system-property=absent` });
  return { write: { name, ...write }, operation: steps.length === 1 ? steps[0] : composite(steps) };
}

/** A deploy adds a property to its groups in the same composite, which tells afterwards whether it committed. */
export async function deploy(name, { groups, brokenOn = [], allowance = 0, sideBySide, first }, log) {
  const archive = await pack({ main: 'app.cjs', version: name, brokenOn, log });
  const content = [{ bytes: { BYTES_VALUE: archive.toString('base64') } }];
  const stepsOf = (group) =>
    first
      ? [
          { operation: 'add', address: deploymentOf(group), content },
          { operation: 'add', address: groupPlace(group) + deploymentOf(group), enabled: true },
        ]
      : [{ operation: 'full-replace-deployment', name: `${group}.zip`, content }];

  const places = groups.map(groupPlace);
  const hash = createHash('sha1').update(archive).digest('base64');
  return {
    write: { name, places, groups, brokenOn, allowance, hash },
    operation: {
      ...composite([...groups.flatMap(stepsOf), ...additions(name, places)]),
      'operation-headers': { 'rollout-plan': rollingPlan(groups, allowance, sideBySide) },
    },
  };
}

function rollingPlan(groups, allowance, sideBySide) {
  const plans = groups.map((group) => ({
    [group]: { 'rolling-to-servers': true, 'max-failed-servers': allowance },
  }));
  if (sideBySide) return { 'in-series': [{ 'concurrent-groups': Object.assign({}, ...plans) }] };
  return { 'in-series': plans.map((plan) => ({ 'server-group': plan })) };
}

function additions(name, places) {
  return places.map((place) => ({
    operation: 'add',
    address: `${place}/system-property=${name}`,
    value: 'x',
  }));
}

function composite(steps) {
  return { operation: 'composite', steps };
}

function pack(manifest) {
  const archive = new ZipFile();
  archive.addBuffer(APP, 'app.cjs');
  archive.addBuffer(Buffer.from(JSON.stringify(manifest)), 'package.json');
  archive.end();
  return buffer(archive.outputStream);
}
