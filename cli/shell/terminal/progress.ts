import type { Progress, ProgressState } from '../../../shared/management/management.ts';
import { harmlessLine } from './harmless.ts';
import type { Screen } from './output.ts';
import { clip, table, wrap } from './table.ts';

const [RED, GREEN, YELLOW, CYAN, FAINT] = [31, 32, 33, 36, 2];

/** In the order in which servers are given a row, where there are too few rows for all. */
const COLOURS = new Map<ProgressState, number>([
  ['updating', CYAN],
  ['rolling-back', YELLOW],
  ['rollback-failed', RED],
  ['failed', RED],
  ['restart-required', YELLOW],
  ['rolled-back', YELLOW],
  ['waiting', FAINT],
  ['updated', GREEN],
  ['skipped', FAINT],
]);
const STATES = [...COLOURS.keys()];

const FRAME_MS = 50;
const [WRAP_OFF, WRAP_ON, ERASE_LINE, ERASE_BELOW] = ['\x1b[?7l', '\x1b[?7h', '\x1b[2K', '\x1b[J'];

/** Requests may run side by side, and only one at a time can redraw its lines. */
const drawers = new WeakMap<Screen['stream'], LiveProgress>();

/** A row for each server of a rollout, and what is waited for, redrawn in place. Nothing is drawn before there is either. */
export class LiveProgress {
  private readonly servers = new Map<string, Progress>();
  private height = 0;
  private timer?: NodeJS.Timeout;
  private awaited?: string;
  private remarks: readonly string[] = [];
  private state: 'live' | 'paused' | 'finished' = 'live';

  constructor(private readonly screen: Screen) {}

  update(progress: Progress): void {
    this.servers.set(JSON.stringify([progress.host, progress.server]), progress);
    this.schedule();
  }

  waitFor(what: string | undefined): void {
    if (what === this.awaited) return;
    this.awaited = what;
    this.schedule();
  }

  /** Lines that say better than `waitFor` why nothing moves. They are wrapped, since they hold commands. */
  remark(lines: readonly string[]): void {
    if (lines.join('\n') === this.remarks.join('\n')) return;
    this.remarks = lines;
    this.schedule();
  }

  /** Leaves what is drawn where it is, so that other lines can follow it. */
  pause(): void {
    if (this.timer || this.height > 0) this.draw();
    this.state = 'paused';
    this.height = 0;
  }

  resume(): void {
    if (this.state === 'paused') this.state = 'live';
    this.schedule();
  }

  /** Leaves the last state on the screen. */
  finish(): void {
    const isStale = this.timer !== undefined || this.notes().length > 0;
    this.awaited = undefined;
    this.remarks = [];
    if (isStale && this.state === 'live') this.draw();
    this.state = 'finished';
    if (drawers.get(this.screen.stream) === this) drawers.delete(this.screen.stream);
  }

  private schedule(): void {
    if (this.state === 'live') this.timer ??= setTimeout(() => this.draw(), FRAME_MS);
  }

  private notes(): string[] {
    const { columns, rows } = this.screen.stream;
    const remarks = this.remarks.flatMap((line) => wrap(harmlessLine(line), (columns || 80) - 1));
    if (remarks.length > 0) return remarks.slice(-Math.max(1, (rows || 24) - 2));
    return this.awaited === undefined ? [] : [`Waiting for ${harmlessLine(this.awaited)}`];
  }

  private draw(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    const { stream } = this.screen;
    const lines = frame([...this.servers.values()], this.notes(), this.screen);
    if (lines.length + this.height === 0 || (drawers.get(stream) ?? this) !== this) return;
    drawers.set(stream, this);
    const up = this.height > 0 ? `\x1b[${this.height}A` : '';
    // Lines are erased one by one: tmux copies a whole window that is erased into its history.
    const body = lines.map((line) => `${ERASE_LINE}${line}\n`).join('');
    // Wide characters take two cells. Were a line to wrap, the next frame would start too low.
    stream.write(`${up}\r${WRAP_OFF}${body}${WRAP_ON}${ERASE_BELOW}`);
    this.height = lines.length;
  }
}

/** The cursor cannot go up past the top of the window, so a frame is always lower than that. */
function frame(servers: readonly Progress[], notes: readonly string[], { stream, colour }: Screen): string[] {
  const width = (stream.columns || 80) - 1;
  const shown = mostUrgent(servers, Math.max(0, (stream.rows || 24) - 2 - notes.length));
  const rows = shown.map(({ group, host, server, state, detail = '' }) => [
    `${host}/${server}`,
    state,
    group,
    detail.split('\n', 1).join(''),
  ]);
  const lines = table(rows).map((line, index) => {
    const state = shown[index]?.state;
    const code = colour && state ? COLOURS.get(state) : undefined;
    return code ? `\x1b[${code}m${clip(line, width)}\x1b[0m` : clip(line, width);
  });
  const below = [...(servers.length > 0 ? [summary(servers)] : []), ...notes];
  return [...lines, ...below.map((line) => clip(line, width))];
}

function mostUrgent(servers: readonly Progress[], room: number): Progress[] {
  const byUrgency = servers.toSorted((a, b) => STATES.indexOf(a.state) - STATES.indexOf(b.state));
  const chosen = new Set(byUrgency.slice(0, room));
  return servers.filter((server) => chosen.has(server));
}

function summary(servers: readonly Progress[]): string {
  const counts = STATES.flatMap((state) => {
    const count = servers.filter((server) => server.state === state).length;
    return count > 0 ? [`${count} ${state}`] : [];
  });
  return `${servers.length} server${servers.length === 1 ? '' : 's'}: ${counts.join(', ')}`;
}
