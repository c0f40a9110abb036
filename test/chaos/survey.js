import { readFileSync } from 'node:fs';
import { XMLParser } from 'fast-xml-parser';
import { configurationFile } from './configuration.js';
import { contact } from './contacts.js';
import { addressOf, GROUPS, hostOf, HOSTS, HTTP_PORT, portOffsetOf, SERVERS, SPARE } from './layout.js';
import { exchange, read } from './management.js';
import { deploymentOf, DOMAIN, groupPlace, hostPlace, sparePlace } from './requests.js';

const parser = new XMLParser({
  ignoreAttributes: false,
  attributeNamePrefix: '',
  isArray: (name) => name === 'property' || name === 'server-group',
});

/**
 * Looks at the whole domain from outside. Whatever did not answer is undefined.
 *
 * - `away`: the hosts that the master cannot reach.
 * - `views`: `{ place, source, names }`, the system properties of a place as one port or file has them.
 * - `hashes`: each group's content, by the master.
 * - `answers`: each server's `{ version, pid }`, over HTTP.
 */
export async function survey({ folder, history }) {
  const reached = await Promise.all(HOSTS.map((host) => contact(host, history)));
  return {
    away: HOSTS.filter((_, index) => !reached[index]),
    views: [...(await portViews()), ...fileViews(folder)],
    hashes: await collect(GROUPS, hashOf),
    answers: await collect(SERVERS, answerOf),
  };
}

function portViews() {
  const placesAt = (port) => [
    DOMAIN,
    ...[...GROUPS, SPARE].map(groupPlace),
    ...(port === 'master' ? HOSTS : [port]).flatMap((host) => [hostPlace(host), sparePlace(host)]),
  ];
  const view = async (port, place) => ({
    place,
    source: `the port of ${port}`,
    names: await read(port, place || '/', 'read-children-names', { 'child-type': 'system-property' }),
  });
  return Promise.all(HOSTS.flatMap((port) => placesAt(port).map((place) => view(port, place))));
}

function fileViews(folder) {
  const parse = (host, name) => parser.parse(readFileSync(configurationFile(folder, host, name)));
  const view = (place, source, element) => ({
    place,
    source,
    names: element['system-properties']?.property?.map(({ name }) => name) ?? [],
  });
  const { domain } = parse('master', 'domain.xml');
  return [
    view(DOMAIN, 'domain.xml', domain),
    ...domain['server-groups']['server-group'].map((group) =>
      view(groupPlace(group.name), 'domain.xml', group),
    ),
    ...HOSTS.flatMap((name) => {
      const { host } = parse(name, 'host.xml');
      const spare = host.servers.server.find((server) => server.name === SPARE);
      return [view(hostPlace(name), 'host.xml', host), view(sparePlace(name), 'host.xml', spare)];
    }),
  ];
}

async function hashOf(group) {
  const content = await read('master', deploymentOf(group), 'read-attribute', { name: 'content' });
  return content?.[0].hash.BYTES_VALUE;
}

function answerOf(server) {
  return exchange({ host: addressOf(hostOf(server)), port: HTTP_PORT + portOffsetOf(server) }).then(
    ({ body }) => JSON.parse(body),
    () => undefined,
  );
}

async function collect(keys, ask) {
  return Object.fromEntries(await Promise.all(keys.map(async (key) => [key, await ask(key)])));
}
