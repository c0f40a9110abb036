// Log text is read in pieces, which may begin or end inside a character.

export const MAX_CHUNK = 256 * 1024;
export const GAP = '[reeve] Some output was rotated away before it was read.\n';

export function lastLines(bytes: Buffer, count: number): Buffer {
  let start = bytes.length;
  for (let found = 0; found < count && start > 0; found++) {
    start = start < 2 ? 0 : bytes.lastIndexOf('\n', start - 2) + 1;
  }
  return bytes.subarray(start);
}

/** Leaves a character whose last bytes are still to come for the next read. */
export function withoutSplitEnd(bytes: Buffer): Buffer {
  for (let back = 1; back <= Math.min(3, bytes.length); back++) {
    const byte = bytes.readUInt8(bytes.length - back);
    if (continues(byte)) continue;
    const length = Math.clz32(~(byte << 24));
    return length > back ? bytes.subarray(0, -back) : bytes;
  }
  return bytes;
}

export function decode(bytes: Buffer): string {
  let start = 0;
  while (start < 3 && continues(bytes[start] ?? 0)) start++;
  return bytes.toString('utf8', start);
}

function continues(byte: number): boolean {
  return (byte & 0xc0) === 0x80;
}
