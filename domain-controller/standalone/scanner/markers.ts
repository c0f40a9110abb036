import { rename, rm, utimes, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { type Entry, type Marker, type State, STATES } from './decide.ts';

/** An entry, and where its content is or would be. */
export interface Placed extends Entry {
  readonly path: string;
}

/** The new marker comes before the old ones go, since to find none would be an order to undeploy. */
export async function mark(entry: Placed, state: State | undefined, text?: string): Promise<void> {
  if (state) await put(entry, state, text);
  await remove(entry, ...others(state));
}

/** As `mark`, but touches nothing that the scan found to be right. */
export async function show(entry: Placed, state: State | undefined): Promise<void> {
  if (state && !entry.markers.has(state)) await put(entry, state);
  await remove(entry, ...others(state).filter((marker) => entry.markers.has(marker)));
}

/** A script that waits for a marker reads it at once, so it appears with its text. */
export async function put({ path, name, content }: Placed, marker: Marker, text = name): Promise<void> {
  const draft = join(dirname(path), `.${basename(path)}.marker`);
  await writeFile(draft, text);
  if (content) await utimes(draft, new Date(), new Date(content.modified));
  await rename(draft, `${path}.${marker}`);
}

/** An order that has come since the scan's look is left to the next scan. */
export async function takeOrder(entry: Placed): Promise<void> {
  if (entry.markers.has('dodeploy')) await remove(entry, 'dodeploy');
}

async function remove({ path }: Placed, ...markers: Marker[]): Promise<void> {
  for (const marker of markers) await rm(`${path}.${marker}`, { force: true });
}

function others(state: State | undefined): Marker[] {
  return [...STATES.filter((each) => each !== state), 'pending'];
}
