import { createHash } from 'node:crypto';
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pino } from 'pino';
import { onTestFinished } from 'vitest';
import { connect } from '../../../shared/management/client.ts';
import { openManagementPort } from '../../../shared/management/port.ts';
import { ContentRepository } from '../../../shared/storage/content.ts';
import { scratchFolder } from '../../support/folders.ts';
import { freePorts } from '../../support/ports.ts';

export const md5 = (text) => createHash('md5').update(text).digest('hex');
export const sha1 = (bytes) => createHash('sha1').update(bytes).digest('hex');
export const ADMIN = { user: 'admin', password: 'pä55 word' };
export const accountLine = ({ user, password }, realm = 'ManagementRealm') =>
  `${user}=${md5(`${user}:${realm}:${password}`)}\n`;

/** A real management port. Unless told otherwise, it answers an operation with the request and its caller. */
export async function openController({
  execute,
  realm,
  allowedOrigins,
  tls,
  address = '127.0.0.1',
  port,
  ...options
} = {}) {
  const folder = scratchFolder();
  const usersFile = join(folder, 'mgmt-users.properties');
  writeFileSync(usersFile, accountLine(ADMIN));
  const contentFolder = join(folder, 'content');
  const content = new ContentRepository(contentFolder);
  const authFolder = join(folder, 'auth');
  const [logged, executed] = [[], []];
  port ??= await freePorts();

  const users = { file: usersFile, plainText: realm?.plainText ?? false };
  const opened = await openManagementPort({
    listener: {
      kind: 'http-interface',
      address,
      port,
      realm: { name: 'ManagementRealm', local: true, users, ...realm },
      allowedOrigins,
      tls,
    },
    management: {
      async execute(request, caller, onProgress) {
        executed.push(request);
        return (
          execute?.(request, onProgress) ?? { outcome: 'success', result: { request, caller: { ...caller } } }
        );
      },
      addContent: (bytes) => content.add(bytes),
    },
    authFolder,
    log: pino({}, { write: (line) => logged.push(JSON.parse(line).msg) }),
    ...options,
  });
  onTestFinished(() => opened.close());

  async function client(overrides) {
    const connected = await connect({ address: '127.0.0.1', port, ...overrides });
    onTestFinished(() => connected.close());
    return connected;
  }

  const whoami = async (overrides) => (await (await client(overrides)).execute({})).result.caller;
  const stored = () => (existsSync(contentFolder) ? readdirSync(contentFolder) : []);
  const files = { folder, usersFile, authFolder, contentFolder };
  return { ...files, port, close: opened.close, client, whoami, content, stored, logged, executed };
}

/** A promise that the test settles. */
export function gate() {
  let open;
  const opened = new Promise((resolve) => (open = resolve));
  return { open, opened };
}

/** Settles when a socket has closed, however it did. */
export function closing(socket) {
  return new Promise((resolve) =>
    socket
      .on('error', () => {})
      .on('close', resolve)
      .resume(),
  );
}
