import { mkdirSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import type { Logger } from 'pino';
import type { LogSpec } from '../../../shared/spec/server-spec.ts';
import type { LogChunk, LogRequest } from '../../../shared/spec/server-status.ts';
import { writeFault } from '../../../shared/storage/disk-full.ts';
import { APPEND, openGuardedSync } from '../account/guarded-file.ts';
import { liveSegment, outputFile, STANDARD_NAME } from './files.ts';
import { watchGrowth } from './growth.ts';
import { readChunk, readSince } from './read.ts';
import { createOutput, renameOutput } from './rename.ts';
import { rotate } from './rotate.ts';
import { inTurn } from './turn.ts';

/** Below this, the marker of one rotation would soon cause the next. */
const SMALLEST_CAP = 1024;

/** What one server's processes print. They write to the file themselves, so they need no controller. */
export class OutputLog {
  private capped: { folder: string; limits: LogSpec; end: AbortController } | undefined;
  private lastProblem: string | undefined;

  constructor(private readonly log: Logger) {}

  /** A descriptor for a process, which the caller closes. */
  open(folder: string): number {
    mkdirSync(folder, { recursive: true });
    return openGuardedSync(outputFile(folder), APPEND, 0o640);
  }

  /** Gives the file its name, and keeps it near its cap until `release`. */
  cap(folder: string, limits: LogSpec): void {
    if (this.capped?.folder === folder && isDeepStrictEqual(this.capped.limits, limits)) return;
    this.capped?.end.abort();
    const end = new AbortController();
    this.capped = { folder, limits, end };
    const limit = Math.max(limits.maxBytes, SMALLEST_CAP);
    void this.name(folder, limits.file).then(() =>
      watchGrowth(outputFile(folder), limit, () => this.rotate(folder, limits), end.signal),
    );
  }

  /** Resolves after a last rotation, if one is due. */
  async release(): Promise<void> {
    const { capped } = this;
    this.capped = undefined;
    capped?.end.abort();
    if (capped) await this.rotate(capped.folder, capped.limits);
  }

  position(folder: string): Promise<number> {
    return inTurn(folder, async () => (await liveSegment(folder)).end);
  }

  since(folder: string, position: number): Promise<string> {
    return inTurn(folder, () => readSince(folder, position));
  }

  read(folder: string, request: LogRequest): Promise<LogChunk> {
    return inTurn(folder, () => readChunk(folder, request));
  }

  private async name(folder: string, file: string | undefined): Promise<void> {
    try {
      if (file) createOutput(folder, file);
      await inTurn(folder, () => renameOutput(folder, file ?? STANDARD_NAME));
    } catch (error) {
      this.log.error(`Could not name the output in ${folder}: ${writeFault(error)}.`);
    }
  }

  private async rotate(folder: string, limits: LogSpec): Promise<void> {
    const maxBytes = Math.max(limits.maxBytes, SMALLEST_CAP);
    try {
      await inTurn(folder, () => rotate(folder, { ...limits, maxBytes }));
      this.lastProblem = undefined;
    } catch (error) {
      const problem = `Could not rotate ${outputFile(folder)}: ${writeFault(error)}.`;
      if (problem !== this.lastProblem) this.log.error(problem);
      this.lastProblem = problem;
    }
  }
}
