import { expect, test } from 'vitest';
import { Transaction } from '../../../domain-controller/transaction/transaction.ts';

const web1 = { host: 'h1', server: 'web-1', group: 'web', down: false };

function begin(participants = {}) {
  const transaction = new Transaction({ hosts: ['h1', 'h2'], owners: [], ...participants });
  const words = (effects) =>
    effects
      .filter(({ type }) => type !== 'progress')
      .map(({ type, host }) => (host ? `${type} ${host}` : type));
  const first = words(transaction.start());
  return { transaction, first, feed: (event) => words(transaction.handle(event)) };
}

test('each step is on disk before it is acted on', () => {
  const { first, feed } = begin();
  expect(first).toEqual(['record-intent']);
  expect(feed({ type: 'recorded' })).toEqual(['prepare h1', 'prepare h2']);
  expect(feed({ type: 'prepared', host: 'h1', targets: [web1] })).toEqual([]);
  expect(feed({ type: 'prepared', host: 'h2', targets: [] })).toEqual(['record-rollout']);
  expect(feed({ type: 'recorded' })).toEqual(['update h1']);
  expect(feed({ ...web1, type: 'updated', outcome: 'updated' })).toEqual(['commit']);
  expect(feed({ type: 'concluded' })).toEqual(['answer']);
});

test("one host's refusal undoes all, before any server is touched", () => {
  const { transaction, feed } = begin();
  feed({ type: 'recorded' });
  feed({ type: 'refused', host: 'h2', fault: { message: 'no' } });
  expect(feed({ type: 'prepared', host: 'h1', targets: [web1] })).toEqual(['abort']);
  expect(transaction.cause).toEqual({ type: 'hosts', faults: new Map([['h2', { message: 'no' }]]) });
});

test('a host that drops out is skipped and named, unless the change is to its own model', () => {
  for (const [owners, next, skipped] of [
    [[], 'commit', ['h2']],
    [['h2'], 'abort', []],
  ]) {
    const { transaction, feed } = begin({ owners });
    feed({ type: 'recorded' });
    feed({ type: 'prepared', host: 'h1', targets: [] });
    expect(feed({ type: 'disconnected', host: 'h2' })).toEqual([next]);
    expect(transaction.skipped).toEqual(skipped);
  }
});

test('a plan that leaves out an affected group is refused', () => {
  const plan = { steps: [[{ name: 'api', rolling: false }]], rollbackAcrossGroups: true };
  const { transaction, feed } = begin({ hosts: ['h1'], plan });
  feed({ type: 'recorded' });
  expect(feed({ type: 'prepared', host: 'h1', targets: [web1] })).toEqual(['abort']);
  expect(transaction.cause.message).toContain('leaves out: web');
});

test('a host that cannot save its file has the servers rolled back', () => {
  const { feed } = begin({ hosts: ['h1'], owners: ['h1'] });
  feed({ type: 'recorded' });
  feed({ type: 'prepared', host: 'h1', targets: [web1] });
  feed({ type: 'recorded' });
  expect(feed({ ...web1, type: 'updated', outcome: 'updated' })).toEqual(['stage h1']);
  expect(feed({ type: 'refused', host: 'h1', fault: { message: 'disk full' } })).toEqual(['revert h1']);
  expect(feed({ ...web1, type: 'reverted' })).toEqual(['abort']);
});

test('no host hears of a change whose intent could not be recorded', () => {
  const { feed } = begin();
  expect(feed({ type: 'store-failed', message: 'disk full' })).toEqual(['abort']);
});
