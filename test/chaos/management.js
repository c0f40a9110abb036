import { createHash, randomUUID } from 'node:crypto';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { OBSERVER, PASSWORD } from './configuration.js';
import { addressOf, MANAGEMENT_PORT, PATIENCE } from './layout.js';

const PATH = '/management';

/**
 * Sends an operation to a host's HTTP API. Gives the response, or else an `outcome` of `unsent` where the
 * controller cannot have seen it, `unknown` where the connection broke, and `unanswered` where it hung.
 */
export async function execute(host, operation) {
  const post = (headers, body) =>
    exchange({ host: addressOf(host), port: MANAGEMENT_PORT, path: PATH, method: 'POST', headers }, body);

  const challenge = (await post({}).catch(() => undefined))?.headers['www-authenticate'];
  if (!challenge) return { outcome: 'unsent' };
  try {
    const headers = { authorization: authorization(challenge), 'content-type': 'application/json' };
    const { status, body } = await post(headers, JSON.stringify(operation));
    // A controller that has restarted since its challenge does not know the nonce.
    return status === 401 ? { outcome: 'unsent' } : JSON.parse(body);
  } catch (error) {
    if (error.code === 'ECONNREFUSED') return { outcome: 'unsent' };
    return { outcome: error.name === 'AbortError' ? 'unanswered' : 'unknown' };
  }
}

/** The result of an operation that changes nothing, or undefined. */
export async function read(host, address, operation, parameters) {
  const { outcome, result } = await execute(host, { address, operation, ...parameters });
  return outcome === 'success' ? result : undefined;
}

/** One HTTP request, on a connection of its own. */
export function exchange(options, body) {
  return new Promise((resolve, reject) => {
    request({ ...options, agent: false, signal: AbortSignal.timeout(PATIENCE) }, (response) => {
      const { statusCode: status, headers } = response;
      text(response).then((body) => resolve({ status, headers, body }), reject);
    })
      .on('error', reject)
      .end(body);
  });
}

function authorization(challenge) {
  const md5 = (...parts) => createHash('md5').update(parts.join(':')).digest('hex');
  const [realm, nonce] = ['realm', 'nonce'].map((name) => challenge.match(`\\b${name}="([^"]*)"`)[1]);
  const [nc, cnonce, qop] = ['00000001', randomUUID(), 'auth'];
  const response = md5(md5(OBSERVER, realm, PASSWORD), nonce, nc, cnonce, qop, md5('POST', PATH));
  const fields = Object.entries({ username: OBSERVER, realm, nonce, uri: PATH, cnonce, response });
  return `Digest ${fields.map(([name, value]) => `${name}="${value}"`).join(', ')}, nc=${nc}, qop=${qop}`;
}
