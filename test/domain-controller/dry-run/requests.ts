// Random requests for the simulated domain. Names are few, so some requests are refused.
import { Expression } from '../../../shared/values/value.ts';
import { GROUPS, hashOf } from '../../simulation/world/models.ts';
import { request } from '../../support/domain.ts';

export const BAKE_TIME = 20_000;

const KINDS = [deploy, deploy, deploy, redeploy, property, property, property, health, restart, defaultPlan];

/** The hashes of new content are added to `uploads`. */
export function randomRequest(world, uploads) {
  const { dice } = world;
  const steps = Array.from({ length: dice.pick([1, 1, 2, 3]) }, () =>
    dice.pick(KINDS)(world, uploads),
  ).flat();
  const groups = dice.pick([GROUPS, GROUPS, GROUPS, GROUPS.toReversed(), ['a']]);
  const headers = {
    ...(dice.chance(0.6) && { 'rollout-plan': randomPlan(dice, groups) }),
    'allow-resource-service-restart': dice.chance(0.4),
  };
  return {
    ...(steps.length > 1 ? request('/:composite', { steps }) : steps[0]),
    'operation-headers': headers,
  };
}

function deploy({ dice }, uploads) {
  const hash = hashOf(dice.between(1, 9));
  if (dice.chance(0.95)) uploads.add(hash);
  const content = [{ hash: Buffer.from(hash, 'hex') }];
  return request('/:full-replace-deployment', { name: dice.pick(GROUPS), content });
}

function redeploy({ dice }) {
  const group = dice.pick(GROUPS);
  return request(`/server-group=${group}/deployment=${group}:redeploy`);
}

function property({ dice, machines }) {
  const { name, servers } = dice.pick(machines);
  const places = ['', '/server-group=a', '/server-group=b', `/host=${name}`];
  const place = dice.pick([...places, ...servers.map((server) => `/host=${name}/server-config=${server}`)]);
  const value = dice.chance(0.1) ? new Expression('${unset}') : dice.pick(['1', '2']);
  const target = `${place}/system-property=${dice.pick(['p', 'q'])}`;
  const add = request(`${target}:add`, { value });
  const write = request(`${target}:write-attribute`, { name: 'value', value: '3' });
  return dice.pick([add, add, add, add, [add, write], write, request(`${target}:remove`)]);
}

function health({ dice }) {
  const value = `${dice.between(201, 204)}ms`;
  return request('/profile=default/subsystem=runtime:write-attribute', { name: 'min-healthy-time', value });
}

function restart({ dice, machines }) {
  const place = dice.pick(['/', '/server-group=a', '/server-group=b', `/host=${dice.pick(machines).name}`]);
  return request(`${place}:restart-servers`, { blocking: true });
}

function defaultPlan({ dice }) {
  const value = `plan${dice.between(1, 20)}`;
  const content = { 'rollout-plan': randomPlan(dice, dice.pick([GROUPS, GROUPS.toReversed()])) };
  return [
    request(`/management-client-content=rollout-plans/rollout-plan=${value}:add`, { content }),
    request(`/server-group=${dice.pick(GROUPS)}:write-attribute`, { name: 'rollout-plan', value }),
  ];
}

function randomPlan(dice, groups) {
  const policies = groups.map((group) => ({
    [group]: {
      ...dice.pick([{}, { 'rolling-to-servers': true }, { 'batch-size': 2 }, { 'batch-size': '50%' }]),
      ...(dice.chance(0.35) && { canary: dice.pick([1, 1, 2]), 'bake-time': `${BAKE_TIME}ms` }),
    },
  }));
  return {
    'in-series': dice.chance(0.5)
      ? policies.map((policy) => ({ 'server-group': policy }))
      : [{ 'concurrent-groups': Object.assign({}, ...policies) }],
  };
}
