import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { expect } from 'vitest';
import { connect } from '../../shared/management/client.ts';
import { request } from './domain.ts';

export const COPY = 'domain.cached-remote.xml';
export const ON_COPY = 'runs on its copy of the domain';

export const copyPath = (domain, host = 'slave') => domain.file(host, 'configuration', COPY);

/** Waits until a slave's copy is the master's file, byte for byte. */
export function copied(domain, host = 'slave') {
  const copy = () => existsSync(copyPath(domain, host)) && domain.xml(host, COPY);
  return expect.poll(copy).toBe(domain.xml('master', 'domain.xml'));
}

export function contentPath(domain, host, bytes) {
  const hash = createHash('sha1').update(bytes).digest('hex');
  return domain.file(host, 'data/content', hash.slice(0, 2), hash.slice(2), 'content');
}

/** Adds a deployment, and enables it in these groups. */
export async function assign(domain, name, bytes, ...groups) {
  await domain.must(`/deployment=${name}:add`, { content: [{ bytes }] });
  for (const group of groups) {
    await domain.must(`/server-group=${group}/deployment=${name}:add`, { enabled: true });
  }
}

/** Sends an operation to a host's own port, and gives the response. */
export async function executeOn(domain, host, target, parameters) {
  const client = await connect({ address: '127.0.0.1', port: domain.managementPort(host) });
  return client.execute(request(target, parameters)).finally(() => client.close());
}

export async function mustOn(...call) {
  const response = await executeOn(...call);
  expect(response, JSON.stringify(response['failure-description'])).toMatchObject({ outcome: 'success' });
  return response.result;
}

/** Rewrites a slave's `<remote>`. A number among the options is a port on loopback, and the rest is XML. */
export function setDiscovery(domain, host, options, attributes = '') {
  const path = domain.file(host, 'configuration/host.xml');
  const elements = options.map((option, index) =>
    typeof option === 'number'
      ? `<static-discovery name="option-${index}" host="127.0.0.1" port="${option}"/>`
      : option,
  );
  const remote = `<remote ${attributes}><discovery-options>${elements.join('')}</discovery-options></remote>`;
  writeFileSync(path, readFileSync(path, 'utf8').replace(/<remote.*(?=<\/domain-controller>)/s, remote));
}

/** For `app`: it answers with its pid at `/env/PID`. */
export const TELLS_PID = { before: 'env.PID = process.pid;' };
