import { expect, test } from 'vitest';
import { startDomain } from '../support/domain.ts';

test('namespaces and schema locations are saved on the root element, and a prefix in use stays', async () => {
  const domain = await startDomain({ master: ['a1'] });
  const outcomeOf = async (...request) => (await domain.execute(...request)).outcome;
  for (const [root, file] of [
    ['/', 'domain.xml'],
    ['/host=master', 'host.xml'],
  ]) {
    const before = domain.xml('master', file);
    expect(await outcomeOf(`${root}:add-namespace`, { namespace: 'a b', uri: 'urn:x' })).toBe('failed');
    expect(await outcomeOf(`${root}:add-schema-location`, { uri: 'urn:x', 'schema-location': 'x.xsd' })).toBe(
      'success',
    );
    expect(domain.xml('master', file)).toContain('xsi:schemaLocation="urn:x x.xsd"');
    expect(await outcomeOf(`${root}:remove-namespace`, { namespace: 'xsi' })).toBe('failed');
    expect(await outcomeOf(`${root}:remove-schema-location`, { uri: 'urn:x' })).toBe('success');
    expect(await outcomeOf(`${root}:remove-namespace`, { namespace: 'xsi' })).toBe('success');
    expect(domain.xml('master', file)).toBe(before);
  }
});
