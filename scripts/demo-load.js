// The demo's clients. They keep their connections alive, and never try a request again.
import { Agent, request } from 'node:http';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';

const METHODS = ['GET', 'GET', 'POST', 'POST'];
const PAUSE = 20;
const TIMEOUT = 30_000;
const MOST_REQUESTS = 200_000;

export function startLoad(port) {
  const tally = { sent: 0, versions: new Map(), failures: new Map() };
  const count = (map, what) => map.set(what, (map.get(what) ?? 0) + 1);
  let isStopped = false;

  const clients = METHODS.map(async (method) => {
    const agent = new Agent({ keepAlive: true });
    while (!isStopped && tally.sent < MOST_REQUESTS) {
      tally.sent++;
      await versionAt({ host: '127.0.0.1', port, method, agent, signal: AbortSignal.timeout(TIMEOUT) }).then(
        (version) => count(tally.versions, `answered by ${version}`),
        (error) => count(tally.failures, `failed: ${error.message}`),
      );
      await sleep(PAUSE);
    }
    agent.destroy();
  });
  return {
    async stop() {
      isStopped = true;
      await Promise.all(clients);
      return tally;
    },
  };
}

async function versionAt(options) {
  const response = await new Promise((resolve, reject) =>
    request(options, resolve).on('error', reject).end(),
  );
  if (response.statusCode === 200) return (await json(response)).version;
  response.resume();
  throw new Error(`status ${response.statusCode}`);
}
