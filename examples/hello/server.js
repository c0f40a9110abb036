import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';

const { version } = JSON.parse(readFileSync(new URL('package.json', import.meta.url), 'utf8'));
const { HOST = '127.0.0.1', PORT = '8080', REEVE_SERVER_NAME = null, REEVE_HOST_NAME = null } = process.env;

const app = createServer((request, response) => {
  const body =
    request.url === '/health/ready'
      ? { status: 'UP' }
      : { version, server: REEVE_SERVER_NAME, host: REEVE_HOST_NAME };
  response.writeHead(200, { 'content-type': 'application/json' });
  response.end(`${JSON.stringify(body)}\n`);
});

app.listen(Number(PORT), HOST, () => console.log(`hello ${version} listens on ${HOST}:${PORT}`));

process.once('SIGTERM', () => {
  console.log('hello is stopping');
  app.close();
  // A connection that never sends its request would otherwise keep the process alive.
  setTimeout(() => app.closeAllConnections(), 5000).unref();
});
