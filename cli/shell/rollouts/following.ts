import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, Refusal } from '../../../shared/errors.ts';
import { Interrupted } from '../connection.ts';
import { untilAborted } from '../interruptible.ts';
import type { Shell } from '../shell.ts';
import { onNextCtrlC, passOnCtrlC } from '../terminal/ctrl-c.ts';
import { LiveProgress } from '../terminal/progress.ts';
import { Commentary, readBlockers } from './commentary.ts';
import { hasEnded, isMoving, readRollout, type Rollout, type Turn } from './rollout.ts';
import { goesOn, howToFindOut } from './wording.ts';

const POLL_MS = 250;
const LONGEST_ABSENCE_SECONDS = 300;
const AWAY = 'The controller does not answer. Waiting for it to come back.';

/**
 * Shows a rollout's progress until it has ended or `isEnough`, and gives its last state. Undefined where the
 * controller no longer lists it.
 */
export async function follow(
  shell: Shell,
  id: string,
  isEnough: (rollout: Rollout) => boolean = () => false,
): Promise<Rollout | undefined> {
  const { connection, output, commandTimeout } = shell;
  const follower = new Follower(shell, id);
  const limit = new AbortController();
  const timeUp = (): void =>
    limit.abort(new Refusal(`The command timeout of ${commandTimeout} s has run out.\n${follower.outlook}`));
  const timer = commandTimeout > 0 ? setTimeout(timeUp, commandTimeout * 1000) : undefined;
  const withdraw = onNextCtrlC(() => {
    follower.finish();
    // The terminal has echoed ^C.
    output.screen?.stream.write('\r');
    output.complain(follower.outlook);
    connection.interrupt('Interrupted. Nothing more was sent.');
    passOnCtrlC();
  });
  try {
    for (;;) {
      const sight = await untilAborted(limit.signal, () => follower.look());
      if (sight === undefined) return undefined;
      if (sight !== 'away') {
        const isLast = hasEnded(sight.rollout) || isEnough(sight.rollout);
        follower.show(sight, isLast);
        if (isLast) return sight.rollout;
      }
      await sleep(POLL_MS);
    }
  } finally {
    clearTimeout(timer);
    withdraw();
    follower.finish();
  }
}

interface Sight {
  readonly rollout: Rollout;
  readonly blockers: readonly Rollout[];
}

class Follower {
  readonly #progress?: LiveProgress;
  readonly #commentary: Commentary;
  readonly #logged = new Map<string, Turn['state']>();
  #awaySince?: number;
  #isRollingBack = false;

  constructor(
    private readonly shell: Shell,
    private readonly id: string,
  ) {
    const { output } = shell;
    this.#progress = output.screen && new LiveProgress(output.screen);
    this.#commentary = new Commentary(output, this.#progress);
  }

  /** What to tell someone who stops following. */
  get outlook(): string {
    if (this.#awaySince !== undefined) return howToFindOut(this.id);
    return goesOn(this.id, this.#isRollingBack ? 'rollback' : 'rollout');
  }

  /** The client logs in anew by itself, so to ask again is all that a restart of the master takes. */
  async look(): Promise<Sight | 'away' | undefined> {
    const { client } = this.shell.connection;
    try {
      const rollout = await readRollout(client, this.id);
      const sight = rollout && { rollout, blockers: await readBlockers(client, rollout) };
      if (this.#awaySince !== undefined && !this.#progress) this.shell.output.complain('It is back.');
      this.#awaySince = undefined;
      return sight;
    } catch (error) {
      if (!(error instanceof Refusal) || error instanceof Interrupted) throw error;
      this.#bearAbsence(error);
      return 'away';
    }
  }

  /** Why it stands still at the last sight is the caller's to say. */
  show({ rollout, blockers }: Sight, isLast: boolean): void {
    this.#isRollingBack = rollout.state === 'rolling-back';
    for (const turn of rollout.servers) this.#showTurn(turn);
    const isExplained = isLast || this.#commentary.tell(rollout, blockers);
    this.#progress?.waitFor(isExplained || isMoving(rollout) ? undefined : rollout.waitingFor[0]);
  }

  finish(): void {
    this.#progress?.finish();
  }

  #showTurn({ group, host, server, state, isCanary, failure }: Turn): void {
    this.#progress?.update({ group, host, server, state, detail: failure ?? (isCanary ? 'canary' : '') });
    const name = `${host}/${server}`;
    if (this.#progress || state === (this.#logged.get(name) ?? 'waiting')) return;
    this.#logged.set(name, state);
    this.shell.output.complain(`${name} (${group}${isCanary ? ', canary' : ''}): ${state}`);
  }

  #bearAbsence(error: Refusal): void {
    if (this.#awaySince === undefined) {
      if (this.#progress) this.#progress.remark([AWAY]);
      else this.shell.output.complain(AWAY);
    }
    this.#awaySince ??= performance.now();
    if (performance.now() - this.#awaySince < LONGEST_ABSENCE_SECONDS * 1000) return;
    throw new Refusal(
      `The controller is not back after ${LONGEST_ABSENCE_SECONDS} s. ${messageOf(error)}\n` +
        howToFindOut(this.id),
    );
  }
}
