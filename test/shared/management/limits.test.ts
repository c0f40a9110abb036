import { once } from 'node:events';
import { connect } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { closing, openController } from './controller.ts';

const HEALTH = { path: '/health', access: 'anyone', answer: () => ({ status: 200, text: 'UP' }) };

async function dial(port, text) {
  const socket = connect(port, '127.0.0.1');
  const heard = [];
  onTestFinished(() => socket.destroy());
  const closed = closing(socket.on('data', (data) => heard.push(data)));
  await once(socket, 'connect');
  socket.write(text);
  return { socket, closed: closed.then(() => heard.join('')) };
}

const head = (line, more = '') => `${line} HTTP/1.1\r\nHost: localhost\r\n${more}\r\n`;

// Each goes on sending for ever, so only a limit can end the test.
test.each([
  ['a 401', head('GET /management'), '\r\n'],
  ['a health answer', head('GET /health'), '\r\n'],
  ['the start of its headers', 'GET /health HTTP/1.1\r\nX: ', 'x'],
  ['a refused body', head('POST /management', 'Content-Length: 1000000\r\n'), 'x'],
  ['a body for a page', head('GET /health', 'Transfer-Encoding: chunked\r\n'), '1\r\nx\r\n'],
])('a stranger who trickles bytes after %s is dropped', async (_, opening, drop) => {
  const { port } = await openController({ patience: 100, pages: [HEALTH] });
  const { socket, closed } = await dial(port, opening);
  const trickle = setInterval(() => socket.write(drop), 20);
  await closed.finally(() => clearInterval(trickle));
  expect(socket.destroyed).toBe(true);
});

test('headers past the limit are refused', async () => {
  const { port } = await openController();
  const { closed } = await dial(port, head('GET /management', `X: ${'x'.repeat(17 * 1024)}\r\n`));
  expect(await closed).toContain('431 Request Header Fields Too Large');
});
