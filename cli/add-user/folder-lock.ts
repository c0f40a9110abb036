import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type Server } from 'node:net';
import { setTimeout as pause } from 'node:timers/promises';
import { codeOf, Refusal } from '../../shared/errors.ts';

const LOCK_ATTEMPTS = 400;
const LOCK_PAUSE = 25;

/** Two runs at once would each drop the other's account. An abstract socket is a lock that no crash leaves. */
export async function lockFolder(folder: string): Promise<Server> {
  const name = `\0reeve-add-user-${createHash('sha256').update(folder).digest('hex')}`;
  for (let attempt = 0; attempt < LOCK_ATTEMPTS; attempt++) {
    const lock = createServer((socket) => socket.destroy());
    try {
      await once(lock.listen(name), 'listening');
      return lock;
    } catch (error) {
      if (codeOf(error) !== 'EADDRINUSE') throw error;
      await pause(LOCK_PAUSE);
    }
  }
  throw new Refusal(`Another add-user.sh is at work in ${folder}. Try again once it has ended.`);
}
