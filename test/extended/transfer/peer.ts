// One end of a transfer, in a process of its own: `peer.js ROLE PORT FOLDER [HASH]`.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { connect } from '../../../shared/management/client.ts';
import { openManagementPort } from '../../../shared/management/port.ts';
import { receivedChunks, sendChunks } from '../../../shared/rpc/chunks.ts';
import { openSession } from '../../../shared/rpc/session.ts';
import { ContentRepository } from '../../../shared/storage/content.ts';
import { FETCHING } from '../../shared/rpc/fetching.ts';

const [role, port, folder, hash] = process.argv.slice(2);
const endpoint = { address: '127.0.0.1', port: Number(port) };
const content = new ContentRepository(join(folder, 'content'));
const megabytes = (name) =>
  Number(new RegExp(`${name}:\\s*(\\d+)`).exec(readFileSync('/proc/self/status', 'utf8'))[1]) / 1024;
const idle = megabytes('VmRSS');
const growth = () => Math.round(megabytes('VmHWM') - idle);

if (role === 'serve') {
  const users = { file: join(folder, 'users'), plainText: true };
  const fetch = (call) => sendChunks(call, content.read(call.request.data.toString()));
  await openManagementPort({
    listener: { ...endpoint, realm: { name: 'R', local: true, users } },
    management: { execute: async () => ({ growth: growth() }), addContent: (bytes) => content.add(bytes) },
    services: [{ definition: FETCHING, handlers: { Fetch: fetch } }],
    authFolder: join(folder, 'auth'),
    log: console,
  });
  console.log('ready');
} else if (role === 'upload') {
  const client = await connect(endpoint);
  console.log(JSON.stringify({ hash: await client.upload(content.read(hash)), growth: growth() }));
  client.close();
} else {
  const session = await openSession(endpoint);
  const chunks = receivedChunks(session.read(FETCHING, 'Fetch', { data: Buffer.from(hash) }));
  console.log(JSON.stringify({ hash: await content.add(chunks, hash), growth: growth() }));
  session.close();
}
