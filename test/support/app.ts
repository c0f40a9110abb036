import { zip } from './archives.ts';

/**
 * An app that answers with its version, and with a variable at `/env/NAME`. `before` is code that runs
 * first, and sees `server` and `env`.
 */
export function app(version, { brokenOn = [], before = '', status = 200 } = {}) {
  return zip({
    'package.json': JSON.stringify({ version, main: 'server.cjs' }),
    'server.cjs': `
      const { env } = process;
      const server = env.REEVE_SERVER_NAME;
      if (${JSON.stringify(brokenOn)}.includes(server)) throw new Error('broken on purpose');
      ${before}
      require('node:http')
        .createServer(({ url }, response) => {
          response.statusCode = ${status};
          response.end(url.startsWith('/env/') ? (env[url.slice(5)] ?? 'unset') : ${JSON.stringify(version)});
        })
        .listen(env.PORT, env.HOST);`,
  });
}
