import type { Cut, Line } from './lines.ts';

/** A log, across its rotations. A mark is a place in it, and holds across restarts. */
export interface Trail {
  end(): string;
  /** Cheap. It differs after any write. */
  stamp(): string;
  read(mark: string, cut: Cutter): Promise<Stretch>;
  /** The bytes that the files hold beyond a mark. */
  backlog(mark: string): number;
}

/** `beyond` says what follows the bytes: `more` of them, `nothing` ever, or whatever is yet to be written. */
export type Cutter = (bytes: Buffer, offset: number, beyond: 'more' | 'nothing' | 'unwritten') => Cut;

export interface Stretch {
  readonly lines: readonly Line[];
  /** The mark behind them. */
  readonly next: string;
  /** Present where the files no longer reached back to the mark. */
  readonly gap?: Gap;
}

export interface Gap {
  /** The mark behind it. */
  readonly end: string;
  /** Absent where its size cannot be known. */
  readonly bytes?: number;
}
