import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import pino from 'pino';
import { onTestFinished } from 'vitest';
import { processRuntime } from '../../../host-controller/process/runtime.ts';
import { zip } from '../../support/archives.ts';
import { scratchFolder } from '../../support/folders.ts';
import { freePorts } from '../../support/ports.ts';

export const RULES = {
  binding: 'http',
  liveInterval: 10_000,
  liveFailures: 3,
  startTimeout: 30_000,
  minHealthyTime: 0,
  stopTimeout: 30_000,
};

/** A host with a real runtime, and a server `web-1` that is killed when the test ends. */
export async function rig(environment = { PATH: process.env.PATH }) {
  const folder = scratchFolder();
  const port = await freePorts(3);
  const logged = [];
  const log = pino({}, { write: (line) => logged.push(JSON.parse(line).msg) });
  const dataFolder = join(folder, 'data');
  const contentPath = (hash) => join(folder, hash);
  const runtime = processRuntime({ dataFolder, contentPath, environment, log });
  const server = runtime.server('web-1');
  onTestFinished(() => server.kill());

  const binding = (port) => ({ interface: 'public', address: '127.0.0.1', port, fixed: false });
  const spec = (deployments, changes = {}) => {
    const name = changes.name ?? 'web-1';
    const base = join(folder, name);
    const bindings = { http: binding(port), 'admin-http': binding(port + 1), spare: binding(port + 2) };
    return {
      ...{ name, host: 'host1', group: 'web', profile: 'default', runtime: 'process' },
      folders: { base, log: join(base, 'log'), data: join(base, 'data'), tmp: join(base, 'tmp') },
      ...{ properties: {}, paths: {}, interfaces: {}, settings: {} },
      sockets: { group: 'standard', portOffset: 0, defaultInterface: 'public', bindings, outbound: {} },
      jvm: { options: [], environment: {} },
      log: { maxBytes: 1024 * 1024, backups: 2 },
      deployments: [deployments].flat(),
      ...changes,
    };
  };

  /** Managed content, from files or from an archive's bytes. */
  const app = async (files, { name = 'shop.zip', ...rules } = {}) => {
    const bytes = Buffer.isBuffer(files) ? files : await zip(files);
    const hash = createHash('sha1').update(bytes).digest('hex');
    writeFileSync(contentPath(hash), bytes);
    return deployment(name, { kind: 'managed', hash }, rules);
  };

  const served = (at = port) => fetchText(at).catch(() => 'nothing');
  const first = () => server.status().deployments[0];
  return { folder, dataFolder, contentPath, port, logged, runtime, server, spec, app, served, first };
}

export function deployment(name, content, rules = {}) {
  return { name, runtimeName: name, enabled: true, content, process: { ...RULES, ...rules } };
}

/** A Node app whose `handle` is an expression over `request` and `response`. */
export function nodeApp(handle, prelude = '') {
  return {
    'package.json': '{"main":"server.js"}',
    'server.js': `const fs = require('node:fs');
${prelude}
require('node:http').createServer((request, response) => ${handle}).listen(process.env.PORT, process.env.HOST);`,
  };
}

export function answering(answer, prelude = '') {
  return nodeApp(`response.end(${JSON.stringify(answer)})`, prelude);
}

export function trial(replace = [], onLateFailure = () => {}) {
  return { replace, onLateFailure };
}

export function writeFiles(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(join(folder, name, '..'), { recursive: true });
    writeFileSync(join(folder, name), content, { mode: content.startsWith('#!') ? 0o755 : 0o644 });
  }
  return folder;
}

export function isRunning(pid) {
  try {
    return !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

export function failureOf(promise) {
  return promise.then(
    () => 'it did not fail',
    (error) => error.message,
  );
}

function fetchText(port) {
  return new Promise((resolve, reject) => {
    get({ host: '127.0.0.1', port, agent: false }, (response) => resolve(text(response))).on('error', reject);
  });
}
