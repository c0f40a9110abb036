import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import { Refusal } from '../../../shared/errors.ts';
import { CutOff, receivedChunks, sendChunks } from '../../../shared/rpc/chunks.ts';
import { openSession } from '../../../shared/rpc/session.ts';
import { gate, openController } from '../management/controller.ts';
import { FETCHING } from './fetching.ts';

async function fetchFrom(handler) {
  const controller = await openController({
    services: [{ definition: FETCHING, handlers: { Fetch: handler } }],
  });
  const session = await openSession({ address: '127.0.0.1', port: controller.port });
  onTestFinished(() => session.close());
  const call = session.read(FETCHING, 'Fetch', {});
  return { controller, call, chunks: receivedChunks(call) };
}

async function collect(chunks) {
  const pieces = [];
  for await (const piece of chunks) pieces.push(piece);
  return Buffer.concat(pieces);
}

test('content arrives whole, and the call ends well', async () => {
  const bytes = randomBytes(1_000_000);
  const { call, chunks } = await fetchFrom((served) => sendChunks(served, [bytes]));
  const ended = once(call, 'status');
  expect((await collect(chunks)).equals(bytes)).toBe(true);
  expect(await ended).toMatchObject([{ code: 0 }]);
});

test("a failure of the sender's source reaches a receiver, even one that reads late", async () => {
  function* source() {
    yield randomBytes(10);
    throw new Refusal('the disk has gone');
  }
  const { call, chunks } = await fetchFrom((served) => sendChunks(served, source()));
  await expect(collect(chunks)).rejects.toThrow('the disk has gone');
  expect(call.readable).toBe(false);

  const late = await fetchFrom(() => Promise.reject(new Refusal('no such content')));
  await new Promise((resolve) => late.call.on('status', resolve));
  await expect(collect(late.chunks)).rejects.toThrow('no such content');
});

test('a stream that ends without its mark was cut off', async () => {
  const { chunks } = await fetchFrom((served) => {
    served.write({ data: randomBytes(10) });
    served.end();
  });
  await expect(collect(chunks)).rejects.toThrow(CutOff);
});

test('a controller that goes away fails the fetch', async () => {
  const { controller, chunks } = await fetchFrom((served) => void served.write({ data: randomBytes(10) }));
  const reader = chunks[Symbol.asyncIterator]();
  await reader.next();
  await controller.close();
  await expect(reader.next()).rejects.toThrow();
});

test('a sender waits for its receiver, and lets go of its source when that leaves', async () => {
  const outcome = gate();
  let [sent, released] = [0, false];
  function* endless() {
    try {
      for (; ; sent++) yield new Uint8Array(65536);
    } finally {
      released = true;
    }
  }
  const { controller, chunks } = await fetchFrom((served) =>
    sendChunks(served, endless()).catch(outcome.open),
  );
  const reader = chunks[Symbol.asyncIterator]();
  await reader.next();
  for (let turn = 0; turn < 10; turn++) await controller.whoami();
  await reader.return();
  expect(await outcome.opened).toBeInstanceOf(CutOff);
  expect(released).toBe(true);
  expect(sent).toBeLessThan(80);
});
