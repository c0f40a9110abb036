import { expect, test } from 'vitest';
import { DOMAIN } from '../../../shared/definitions/domain.ts';
import { validateTree } from '../../../shared/engine/validate.ts';
import { resource, withResource } from '../../../shared/model/resource.ts';
import { operation, startDomain } from './domain.ts';

test('a reference to nothing is refused, with what there is', async () => {
  await expect(startDomain().set('/server-group=web', 'profile', 'aps')).rejects.toThrow(
    '/server-group=web (profile) refers to /profile=aps, which does not exist. There are: apps, base.',
  );
});

test('a refused removal names all who still use the resource', async () => {
  const { run } = startDomain();
  await expect(run('/profile=apps:remove')).rejects.toThrow(
    '/profile=apps cannot be removed while it is used by /server-group=web (profile), /server-group=jobs (profile).',
  );
  await expect(run('/profile=base:remove')).rejects.toThrow('used by /profile=apps (includes)');
});

test("a host refuses the removal of its servers' group", () => {
  const before = startDomain().mounted('two');
  const without = (group) => withResource(before, [['server-group', group]], undefined);
  expect(() => validateTree(DOMAIN, without('web'), before)).toThrow('used by /host=two/server-config=w2');
  expect(() => validateTree(DOMAIN, without('jobs'), before)).not.toThrow();
});

test('a step may refer to what a later step adds', async () => {
  const { batch, get } = startDomain();
  await batch(
    operation('/server-group=web:write-attribute', { name: 'profile', value: 'next' }),
    operation('/profile=next:add'),
  );
  expect(await get('/server-group=web', 'profile')).toBe('next');
});

test('a cycle of includes is refused, and shown once', async () => {
  await expect(startDomain().set('/profile=base', 'includes', ['apps'])).rejects.toThrow(
    /^\/profile=base includes itself: base includes apps includes base\.$/,
  );
});

test('a child may reach a profile by two ways, but not from two places', async () => {
  const { run } = startDomain();
  await run('/profile=both:add', { includes: ['apps', 'base'] });
  await run('/profile=base/subsystem=runtime:add');
  await expect(run('/profile=both/subsystem=runtime:add')).rejects.toThrow(
    '/profile=both gets subsystem=runtime from both both and base.',
  );
});

test("a declaration's check and its required attributes are held", async () => {
  const { run, files } = startDomain();
  await expect(run('/server-group=web/jvm=second:add')).rejects.toThrow('/server-group=web: ');
  const tree = withResource(files.domain.tree, [['server-group', 'bare']], resource({ profile: 'apps' }));
  expect(() => validateTree(DOMAIN, tree)).toThrow("/server-group=bare: 'socket-binding-group' is required.");
});

test('a fault that was already there blocks no other change, and hides no new fault', () => {
  const orphaned = withResource(startDomain().mounted('one'), [['server-group', 'jobs']], undefined);
  const withServer = (name, attributes) =>
    withResource(orphaned, operation(`/host=one/server-config=${name}:add`).address, resource(attributes));
  expect(() => validateTree(DOMAIN, orphaned)).toThrow('/server-group=jobs');
  expect(() =>
    validateTree(DOMAIN, withServer('j1', { group: 'jobs', 'auto-start': true }), orphaned),
  ).not.toThrow();
  expect(() => validateTree(DOMAIN, withServer('j2', { group: 'jobs' }), orphaned)).toThrow(
    'server-config=j2',
  );
});
