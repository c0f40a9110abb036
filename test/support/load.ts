import { Agent, request } from 'node:http';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished } from 'vitest';

const MOST_REQUESTS = 200_000;
const LONGEST = 900_000;

/** One request to loopback, with no retry. Without an `agent` it has a connection of its own. */
export function send(port, path = '/', { body, ...options } = {}) {
  return new Promise((resolve, reject) => {
    request({ host: '127.0.0.1', port, path, agent: false, ...options }, (response) => {
      const { statusCode: status, headers } = response;
      text(response).then((answer) => {
        resolve({ status, headers, text: answer, json: answer.startsWith('{') ? JSON.parse(answer) : {} });
      }, reject);
    })
      .on('error', reject)
      .end(body);
  });
}

/**
 * Keep-alive load on a loopback port: `clients` send GETs with a `pause` between them, and `slowClients`
 * send POSTs that `shop` takes `slow` milliseconds over. Anything but a whole 200 is a failure.
 * `stop()` waits for what is in flight, and gives `{ sent, slow, failures, versions, servers }`.
 */
export function startLoad(
  port,
  { clients = 4, pause = 20, slowClients = 6, slow = 2000, path = '/work' } = {},
) {
  const tally = { sent: 0, slow: 0, failures: [], versions: {}, servers: {} };
  const deadline = performance.now() + LONGEST;
  let isStopped = false;

  async function client(method, target, delay) {
    const agent = new Agent({ keepAlive: true, maxSockets: 1 });
    await sleep(delay);
    while (!isStopped && tally.sent < MOST_REQUESTS && performance.now() < deadline) {
      const body = method === 'POST' ? 'an order' : undefined;
      const { status, json } = await send(port, target, { agent, method, body }).catch((error) => ({
        status: error.code ?? error.message,
      }));
      tally.sent++;
      if (method === 'POST') tally.slow++;
      if (status === 200) {
        tally.versions[json.version] = (tally.versions[json.version] ?? 0) + 1;
        tally.servers[json.server] = (tally.servers[json.server] ?? 0) + 1;
      } else tally.failures.push(`${method} ${status} at ${new Date().toISOString()}`);
      await sleep(pause);
    }
    agent.destroy();
  }

  const running = Promise.all([
    ...Array.from({ length: clients }, () => client('GET', path, 0)),
    ...Array.from({ length: slowClients }, (_, index) =>
      client('POST', `${path}?ms=${slow}`, (index * slow) / slowClients),
    ),
  ]);
  const stop = async () => {
    isStopped = true;
    await running;
    return tally;
  };
  onTestFinished(stop);
  return {
    tally,
    stop,
    /** Waits until that many more requests have ended. */
    async more(count = 20) {
      const goal = tally.sent + count;
      await expect.poll(() => tally.sent).toBeGreaterThanOrEqual(goal);
    },
  };
}
