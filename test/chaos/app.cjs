// The deployed app. It answers with its version, and appends each step of its life to a log that all share.
const { appendFileSync, readFileSync } = require('node:fs');
const { createServer } = require('node:http');
const { version, brokenOn, log } = require('./package.json');

// Slow enough at both ends that two processes of a server, or two outages of a group, would overlap.
const START_TIME = 100;
const STOP_TIME = 60;

const { pid, env } = process;
const server = env.REEVE_SERVER_NAME;
const startTime = readFileSync('/proc/self/stat', 'utf8').split(') ')[1].split(' ')[19];
const listener = createServer((_, response) => response.end(JSON.stringify({ version, pid })));
const starting = setTimeout(start, START_TIME);

process.on('SIGTERM', stop);
process.on('exit', () => note('exit'));
note('start');

function start() {
  if (brokenOn.includes(server)) throw new Error('broken on purpose');
  listener.listen(env.PORT, env.HOST, () => note('up'));
}

function stop() {
  note('stop');
  clearTimeout(starting);
  listener.close();
  setTimeout(() => process.exit(), STOP_TIME);
}

function note(event) {
  const at = Number(process.hrtime.bigint()) / 1e6;
  appendFileSync(log, `${JSON.stringify({ at, event, server, version, pid, startTime })}\n`);
}
