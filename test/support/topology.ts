/** A topology that the test changes. */
export function topologySource(servers = []) {
  const listeners = new Set();
  let current = topologyOf(servers, 1);
  return {
    listeners,
    current: () => current,
    subscribe(listener) {
      listeners.add(listener);
      return () => listeners.delete(listener);
    },
    set(next) {
      current = topologyOf(next, current.version + 1);
      for (const listener of listeners) listener(current);
    },
  };
}

function topologyOf(servers, version) {
  const names = [...new Set(servers.map(({ host }) => host))].sort();
  const hostOf = (name) => ({ name, connected: true, servers: servers.filter(({ host }) => host === name) });
  return { version, hosts: names.map(hostOf) };
}

export const at = (port, address = '127.0.0.1') => ({ address, port });

export function deployed(name, state, port, more = {}) {
  return { name, runtimeName: name, state, ...(port && { http: at(port) }), ...more };
}

/** A server's first letter is its group. It runs `shop.zip`, unless `more` says otherwise. */
export function serving(server, state, port, more = {}) {
  const deployments = [deployed('shop.zip', state, port)];
  const own = { host: 'one', server, group: server[0], runtime: 'process', state, http: at(port) };
  return { ...own, deployments, ...more };
}

/** Time that passes only when the test says so. */
export function stoppedClock() {
  let now = 0;
  const timers = new Set();
  return {
    timers,
    now: () => now,
    after(delay, run) {
      const timer = { at: now + delay, run };
      timers.add(timer);
      return () => timers.delete(timer);
    },
    advance(time) {
      now += time;
      for (const timer of [...timers]) if (timer.at <= now && timers.delete(timer)) timer.run();
    },
  };
}

/** Reads server-sent events for as long as they come. */
export async function followEvents(url, headers = {}) {
  const leaving = new AbortController();
  const response = await fetch(url, { headers, signal: leaving.signal });
  let text = '';
  const read = async () => {
    for await (const chunk of response.body.pipeThrough(new TextDecoderStream())) text += chunk;
  };
  return {
    response,
    ended: read().catch(() => {}),
    leave: () => leaving.abort(),
    text: () => text,
    events: () => [...text.matchAll(/^data: (.*)\n\n/gm)].map(([, data]) => JSON.parse(data)),
  };
}

export const basic = ({ user, password }) => ({
  authorization: `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`,
});
