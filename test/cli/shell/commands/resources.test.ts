import { expect, test } from 'vitest';
import { TypeValue } from '../../../../shared/values/value.ts';
import { controller, success } from '../cli.ts';

const typed = (type) => ({ type: new TypeValue(type) });
const facts = { password: typed('STRING'), jta: typed('BOOLEAN'), size: typed('INT'), more: typed('OBJECT') };
const descriptions = {
  'read-operation-description': success({ 'request-properties': facts }),
  'read-resource-description': success({ attributes: facts }),
};
const AT = '/profile=p/subsystem=datasources';

test('add types its options by the description, and adds the properties with it', async () => {
  const { command, writes } = await controller(descriptions);
  await command(
    'xa-data-source --profile=p add --name=${n:X} --password=12 --jta --size=3 --more=a=b,c=d ' +
      '--xa-datasource-properties=[{"URL"=>"u"}]',
  );
  const steps = [
    [`${AT}/xa-data-source=X:add`, { password: '12', jta: true, size: 3, more: { a: 'b', c: 'd' } }],
    [`${AT}/xa-data-source=X/xa-datasource-properties=URL:add`, { value: 'u' }],
  ];
  expect(writes()).toEqual([['/:composite', steps]]);
});

test('without an operation it writes attributes, and it joins a batch', async () => {
  const { script, writes } = await controller(descriptions);
  const named = 'data-source --profile=p --name=D';
  await script('batch', `${named} --size=1`, `${named} remove`, 'run-batch');
  const write = [`${AT}/data-source=D:write-attribute`, { name: 'size', value: 1 }];
  expect(writes()).toEqual([['/:composite', [['/:composite', [write]], `${AT}/data-source=D:remove`]]]);
});

test('a queue or a topic lies in a messaging server, and its entries need no brackets', async () => {
  const described = {
    'read-operation-description': success({ 'request-properties': { entries: typed('LIST') } }),
  };
  const { script, writes } = await controller(described);
  await script(
    'jms-queue add --profile=p --queue-address=Q --entries=java:/a,java:/b',
    'jms-topic add --profile=p --server=other --topic-address=T --entries=["java:/c"]',
  );
  const at = '/profile=p/subsystem=messaging-activemq';
  expect(writes()).toEqual([
    ['/:composite', [[`${at}/server=default/jms-queue=Q:add`, { entries: ['java:/a', 'java:/b'] }]]],
    ['/:composite', [[`${at}/server=other/jms-topic=T:add`, { entries: ['java:/c'] }]]],
  ]);
});

test.each([
  ['jms-queue add --profile=p --name=Q', 'needs --queue-address'],
  ['data-source add --name=D', 'needs --profile'],
  ['data-source add --profile=p --name=D --pasword=x', 'Did you mean --password?'],
  ['data-source --profile=p --name=D', 'needs an operation'],
])('%s is refused', async (line, message) => {
  const { command, writes } = await controller(descriptions);
  expect([(await command(line)).stderr, writes()]).toEqual([expect.stringContaining(message), []]);
});
