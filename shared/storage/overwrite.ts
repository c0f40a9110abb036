import { constants } from 'node:fs';
import { open } from 'node:fs/promises';
import { writeAtomically } from './atomic-file.ts';
import { isDiskFull } from './disk-full.ts';

/** What a file may grow by once the disk is full. */
const SLACK = 1024;

/**
 * Saves JSON atomically, or else on a full disk over its old text. A power cut may tear that, so this
 * is only for a file that means nothing after a reboot.
 */
export async function saveEvenIfFull(path: string, json: string, mode?: number): Promise<void> {
  try {
    await writeAtomically(path, json + ' '.repeat(SLACK), mode);
  } catch (error) {
    if (!isDiskFull(error)) throw error;
    await overwrite(path, json).catch(() => Promise.reject(error as Error));
  }
}

/**
 * Writes into the blocks that a file has, and fills their rest with spaces. Where it must grow, it does
 * so first and by spaces, so that a failure leaves the old JSON as good as it was.
 */
export async function overwrite(path: string, text: string): Promise<void> {
  const file = await open(path, constants.O_WRONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK);
  try {
    const { size, nlink } = await file.stat();
    if (nlink > 1) throw new Error(`${path} has a second name, which may be another's file`);
    const padded = Buffer.alloc(Math.max(size, Buffer.byteLength(text)), ' ');
    for (let end = size; end < padded.length;) {
      end += (await file.write(padded, end, padded.length - end, end)).bytesWritten;
    }
    padded.write(text);
    await file.writeFile(padded);
  } finally {
    await file.close();
  }
}
