import { randomUUID } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, vi } from 'vitest';
import { HOME } from '../../shared/installation.ts';
import { startDomain } from './domain.ts';

/** A domain whose controllers can be caught at an exact step of their work on disk. */
export async function startTrappedDomain(layout, options) {
  vi.stubEnv('NODE_OPTIONS', `--require ${JSON.stringify(join(HOME, 'test/support/trap-preload.cjs'))}`);
  onTestFinished(() => void vi.unstubAllEnvs());
  const domain = await startDomain(layout, options);

  /**
   * From the `nth` step that matches, as `rename /a/b` or `write /a/b`, a host's controller suffers `effect`:
   * `hold` or an error code, until the trap is cleared.
   */
  function trap(host, match, effect, nth = 1) {
    const [set, sprung] = [`${domain.file(host)}.trap`, `${domain.file(host)}.sprung`];
    const clear = () => rmSync(set, { force: true });
    const step = () => (existsSync(sprung) ? readFileSync(sprung, 'utf8') : undefined);
    rmSync(sprung, { force: true });
    writeFileSync(set, JSON.stringify({ id: randomUUID(), match: match.source, effect, nth }));
    onTestFinished(clear);
    return { clear, step, sprung: () => expect.poll(step, { interval: 10 }).toBeDefined() };
  }
  return { ...domain, trap };
}

/** The files below a folder that are being written, or were left half done. */
export function unfinishedIn(folder) {
  const names = readdirSync(folder, { recursive: true });
  return names.filter((name) => /\.(staged|new)$|(^|\/)partial-[^/]*$/.test(name));
}
