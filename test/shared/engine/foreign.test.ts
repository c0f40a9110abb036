import { expect, test } from 'vitest';
import { DOMAIN } from '../../../shared/definitions/domain.ts';
import { readConfiguration } from '../../../shared/xml/configuration.ts';
import { startDomain } from './domain.ts';

const MAIL = '/profile=base/subsystem=mail';

test('a foreign subsystem is read as XML, and goes with the clone of its profile', async () => {
  const { run, get } = startDomain();
  await run('/profile=base:clone', { 'to-profile': 'copy' });
  await run(`${MAIL}:remove`);
  expect(await get('/profile=copy/subsystem=mail', 'xml')).toBe('<subsystem xmlns="urn:example:mail:1.0"/>');
});

test('a clone has what Reeve does not model of a declared subsystem', async () => {
  const xml = `<domain xmlns="urn:jboss:domain:20.0"><profiles><profile name="a">
    <subsystem xmlns="urn:jboss:domain:undertow:14.0"><buffer-cache name="pages"/></subsystem>
  </profile></profiles></domain>`;
  const { run, files } = startDomain();
  files.domain = readConfiguration(Buffer.from(xml), 'domain.xml', DOMAIN);
  await run('/profile=a:clone', { 'to-profile': 'b' });
  await run('/profile=a:remove');
  expect(Buffer.from(files.domain.bytes).toString()).toMatch(
    /name="b"[^]*undertow:14.0[^]*<buffer-cache name="pages"/,
  );
});

test.each([
  [`${MAIL}/session=a:read-resource`, {}, /^\/profile.*keeps one as XML/],
  [`${MAIL}/session=a:add`, {}, /^\/profile.*edit domain.xml/],
  [`${MAIL}:read-attribute`, { name: 'debug' }, /^\/profile.*name=xml/],
  [`${MAIL}:write-attribute`, { name: 'xml', value: '<a/>' }, /^\/profile.*edit domain.xml/],
  [`${MAIL}:add`, {}, /^WFLYCTL0212/],
  ['/profile=apps/subsystem=mail:add', {}, /^\/profile.*cannot be added/],
  ['/profile=apps/subsystem=mail:read-resource', {}, /^WFLYCTL0216/],
  ['/profile=apps/subsystem=unheard:add', {}, /^WFLYCTL0030.*edit domain.xml/],
  ['/profile=base:clone', { 'to-profile': 'apps' }, /^WFLYCTL0212/],
  ['/profile=base:clone', { 'to-profile': '*' }, 'wildcard'],
])('%s with %j is refused', async (target, parameters, message) => {
  await expect(startDomain().run(target, parameters)).rejects.toThrow(message);
});
