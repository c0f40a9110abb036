import { expect, test } from 'vitest';
import { startDomain } from '../support/domain.ts';

test("a host's role and its discovery options are changed in its file", async () => {
  const domain = await startDomain({ master: [] });
  const option = '/host=master/core-service=discovery-options/static-discovery=spare';
  const ignored = '/host=master/core-service=ignored-resources/ignored-resource-type=profile';
  const xml = () => domain.xml('master', 'host.xml');
  const original = xml();

  await domain.must('/host=master:write-remote-domain-controller', { host: 'dc', port: 9990 });
  expect(await domain.must('/host=master:read-attribute', { name: 'domain-controller' })).toMatchObject({
    remote: { host: 'dc', username: null, protocol: null },
  });
  await domain.must(`${option}:add`, { host: 'dc2', port: 1 });
  await domain.must(`${option}:write-attribute`, { name: 'port', value: 2 });
  await domain.must(`${ignored}:add`, { names: ['ha'] });
  expect(xml()).toMatch(/<remote host="dc" port="9990">.*<instance name="ha"\/>.*host="dc2" port="2"/s);

  const again = await domain.execute(`${option}:add`, { host: 'dc3', port: 3 });
  expect(JSON.stringify(again)).toContain('WFLYCTL0212');
  const early = await domain.execute('/host=master:write-local-domain-controller');
  expect(JSON.stringify(early)).toContain('A master cannot have an ignored-resource-type');

  await domain.must(`${ignored}:remove`);
  await domain.must(`${option}:remove`);
  await domain.must('/host=master:write-local-domain-controller');
  expect(xml()).toBe(original);
});
