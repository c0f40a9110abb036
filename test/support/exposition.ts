/** Prometheus's text as `{ 'name{labels}': value }`. */
export function samplesOf(text) {
  const lines = text.split('\n').filter((line) => line && !line.startsWith('#'));
  return Object.fromEntries(
    lines.map((line) => /^(.*) (\S+)$/.exec(line)).map(([, key, value]) => [key, Number(value)]),
  );
}

export async function scrape(port) {
  return samplesOf(await (await fetch(`http://127.0.0.1:${port}/metrics`)).text());
}
