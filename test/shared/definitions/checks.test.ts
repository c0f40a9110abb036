import { expect, test } from 'vitest';
import { INTERFACE } from '../../../shared/definitions/interface.ts';
import { DOMAIN } from '../../../shared/definitions/domain.ts';
import { ROLLOUT_PLANS } from '../../../shared/definitions/rollout-plans.ts';
import { validateTree } from '../../../shared/engine/validate.ts';
import { resource, withResource } from '../../../shared/model/resource.ts';
import { conform } from '../../../shared/values/conform.ts';
import { at, readDomain, readHost, template } from '../xml/files.ts';

const tree = withResource(
  readDomain(template('domain.xml')).tree,
  at('host=h'),
  readHost(template('host.xml')).tree,
);
const SOCKETS = 'socket-binding-group=standard-sockets';

test.each([
  [{ 'host=h/server-config=..': { group: 'main-server-group' } }, 'the name cannot be'],
  [{ 'host=h/server-config=s': { group: 'nowhere' } }, '/server-group=nowhere, which does not exist'],
  [{ 'server-group=main-server-group/deployment=none': {} }, '/deployment=none, which does not exist'],
  [{ 'profile=p': { includes: ['none'] } }, '/profile=none, which does not exist'],
  [
    { 'server-group=main-server-group/jvm=a': {}, 'server-group=main-server-group/jvm=b': {} },
    'only one jvm',
  ],
  [
    {
      [`${SOCKETS}/remote-destination-outbound-socket-binding=db`]: { host: 'db', port: 1 },
      [`${SOCKETS}/local-destination-outbound-socket-binding=db`]: { 'socket-binding-ref': 'http' },
    },
    'Two outbound socket bindings are named db',
  ],
])('%j is refused', (added, cause) => {
  const next = Object.entries(added).reduce(
    (root, [path, values]) => withResource(root, at(path), resource(values)),
    tree,
  );
  expect(() => validateTree(DOMAIN, next, tree)).toThrow(cause);
});

test('a stored plan is checked, and kept as it was sent', () => {
  const stored = (value) => conform(value, ROLLOUT_PLANS.children[0].attributes.content, 'content');
  const plan = (policy) => ({ 'rollout-plan': { 'in-series': [{ 'server-group': { a: policy } }] } });
  expect(stored(plan({ 'max-failed-servers': '1' }))).toEqual(plan({ 'max-failed-servers': '1' }));
  expect(() => stored(plan({ rolling: 'true' }))).toThrow(/not valid for 'content': .*rolling/);
  expect(() => stored({ 'in-series': [] })).toThrow('the one key rollout-plan');
});

test('every criterion of an interface names any-address as its alternative', () => {
  for (const name of ['inet-address', 'loopback', 'nic', 'any', 'not']) {
    expect(INTERFACE.attributes[name].alternatives).toEqual(['any-address']);
  }
});
