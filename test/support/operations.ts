import { vi } from 'vitest';

/** Options for a domain in which nothing is given up unless the test does it. */
export const PATIENT = {
  runtime: { 'start-timeout': '600s' },
  flags: ['-Djboss.as.domain.ping.timeout=600000'],
};

export const operationsOn = (host) => `/host=${host}/core-service=management/service=management-operations`;

/** Options for an app that does not get ready on `server` until `file` exists. */
export function heldAt(server, file) {
  const before = `while (server === '${server}' && !require('node:fs').existsSync(${JSON.stringify(file)}))
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);`;
  return { before };
}

/** The operations other than reads that a host is running. */
export async function activeOn(domain, host) {
  const all = await domain.must(`${operationsOn(host)}:read-children-resources`, {
    'child-type': 'active-operation',
  });
  return Object.entries(all)
    .map(([id, operation]) => ({ id, ...operation }))
    .filter((operation) => !operation['read-only']);
}

/** Returns the master's operation that waits for `text`, once there is one. */
export function awaited(domain, text) {
  const find = async () =>
    (await activeOn(domain, 'master')).find((it) =>
      it['waiting-for'].some(({ what }) => what.includes(text)),
    );
  return vi.waitUntil(find, { interval: 50, timeout: 60_000 });
}

export function warningsOf(response) {
  return (response['response-headers']?.warnings ?? []).map(({ warning }) => warning).join('\n');
}
