// Asks each URL again and again until standard input ends, and then prints how often each answer came.
import { setTimeout as pause } from 'node:timers/promises';

const counts = {};
let going = true;
process.stdin.on('end', () => (going = false)).resume();

async function ask(url) {
  const answer = await fetch(url)
    .then(async (response) => `${response.status} ${await response.text()}`)
    .catch((error) => String(error.cause ?? error));
  counts[answer] = (counts[answer] ?? 0) + 1;
}

const urls = process.argv.slice(2);
await Promise.all(urls.map(ask));
console.error('under way');
await Promise.all(
  urls.map(async (url) => {
    while (going) await Promise.all([ask(url), pause(25)]);
  }),
);
console.log(JSON.stringify(counts));
