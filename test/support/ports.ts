import { createServer } from 'node:net';

// Blocks lie below the range that the kernel gives to outgoing connections. A test worker claims one
// by listening on its first port, so no two workers ever hand out the same port.
const BLOCK = 100;
const [LOWEST, HIGHEST] = [20_000, 32_000];
let next = 0;
let end = 0;
let queue = Promise.resolve(0);

/** The first of `count` consecutive loopback ports that are this test's alone. */
export function freePorts(count = 1) {
  queue = queue.then(() => take(count));
  return queue;
}

async function take(count) {
  for (;;) {
    if (next + count > end) await claimBlock();
    const first = next;
    next += count;
    const probes = await Promise.all(Array.from({ length: count }, (_, index) => listen(first + index)));
    await Promise.all(probes.map((probe) => probe && new Promise((closed) => probe.close(closed))));
    if (probes.every(Boolean)) return first;
  }
}

async function claimBlock() {
  for (let first = LOWEST; first < HIGHEST; first += BLOCK) {
    if (!(await listen(first))) continue;
    [next, end] = [first + 1, first + BLOCK];
    return;
  }
  throw new Error('every block of test ports is taken');
}

function listen(port) {
  return new Promise((resolve) => {
    const server = createServer().once('error', () => resolve(undefined));
    server.listen(port, '127.0.0.1', () => resolve(server.unref()));
  });
}
