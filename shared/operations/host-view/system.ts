import { readdirSync, readFileSync } from 'node:fs';

/** What the pattern's group matches in a file of the system, such as one in /proc. */
export function systemText(file: string, pattern: RegExp): string | undefined {
  try {
    return pattern.exec(readFileSync(file, 'utf8'))?.[1];
  } catch {
    return undefined;
  }
}

/** The bytes of a line such as `SwapFree:  12 kB`. */
export function bytesIn(file: string, label: string): number | undefined {
  const kilobytes = systemText(file, new RegExp(`^${label}:\\s*(\\d+) kB`, 'm'));
  return kilobytes === undefined ? undefined : Number(kilobytes) * 1024;
}

export function ownThreads(): number[] {
  return readdirSync('/proc/self/task').map(Number);
}

export function ownDescriptorCount(): number {
  // One of them is the listing's own.
  return readdirSync('/proc/self/fd').length - 1;
}

/** The processor, as Java spells it. */
export function architecture(): string {
  const spellings: Partial<Record<string, string>> = { x64: 'amd64', arm64: 'aarch64', ia32: 'i386' };
  return spellings[process.arch] ?? process.arch;
}
