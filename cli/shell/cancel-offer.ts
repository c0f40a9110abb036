import { setTimeout as sleep } from 'node:timers/promises';
import { operationValue } from '../../shared/engine/request.ts';
import { messageOf } from '../../shared/errors.ts';
import type { ManagementClient } from '../../shared/management/client.ts';
import type { Start } from '../../shared/management/management.ts';
import { field, isList } from '../../shared/values/value.ts';
import { addressOfActive } from './active-operations.ts';
import { describeFailure } from './failure.ts';
import { isUnderWay } from './rollouts/attendance.ts';
import { goesOn, howToAbort, shortId } from './rollouts/wording.ts';
import { formatPath } from './syntax/path.ts';
import { onNextCtrlC, passOnCtrlC } from './terminal/ctrl-c.ts';
import type { Output } from './terminal/output.ts';
import type { LiveProgress } from './terminal/progress.ts';
import type { Prompter } from './terminal/prompter.ts';

/** Ctrl-C may come before the operation's id. A controller that takes longer than this is not answering. */
const START_PATIENCE_MS = 2000;
const QUESTION = 'Cancel it? y cancels and waits for the rollback, n leaves it running: ';

export interface OfferOptions {
  readonly client: ManagementClient;
  readonly output: Output;
  readonly progress?: LiveProgress;
  /** Absent where nobody can be asked. */
  readonly prompter?: Prompter;
  readonly over: AbortSignal;
}

/** What Ctrl-C does while the controller runs a change. Only an answer of yes cancels anything. */
export class CancelOffer {
  #dialogue?: Promise<void>;
  #withdraw?: () => void;
  #isAnswered = false;

  constructor(private readonly options: OfferOptions) {}

  open(started: Promise<Start>): void {
    this.#withdraw = onNextCtrlC(() => void (this.#dialogue = this.#offer(started)));
  }

  /** Comes once the operation is over. Waits until the terminal is free, and says whether Ctrl-C was pressed. */
  async close(isAnswered: boolean): Promise<boolean> {
    this.#isAnswered = isAnswered;
    this.#withdraw?.();
    await this.#dialogue;
    return this.#dialogue !== undefined;
  }

  async #offer(started: Promise<Start>): Promise<void> {
    const { output, progress, over } = this.options;
    const tooLate = sleep(START_PATIENCE_MS, undefined, { signal: over }).catch(() => undefined);
    const start = await Promise.race([started, tooLate]);
    if (!start || start.readOnly) return passOnCtrlC();
    const isRollout = await isUnderWay(this.options.client, start.id);
    progress?.pause();
    // The terminal has echoed ^C.
    output.screen?.stream.write('\r');
    const wanted = await this.#ask(isRollout ? start.id : undefined);
    if (over.aborted) {
      // Without an answer the operation may well go on, and the error that follows says so.
      if (!this.#isAnswered) return;
      output.complain('The operation has ended meanwhile, and was not cancelled from here.');
      return progress?.resume();
    }
    if (!wanted) {
      output.complain(this.#outlook(start, isRollout));
      return passOnCtrlC();
    }
    output.complain('Cancelling. Ctrl-C leaves at once, and the rollback goes on.');
    progress?.resume();
    const refusal = await this.#cancel(start).catch(messageOf);
    // Whatever has broken the connection is reported for the operation itself.
    if (refusal === undefined || (over.aborted && !this.#isAnswered)) return;
    progress?.pause();
    output.complain(refusal);
    progress?.resume();
  }

  #outlook(start: Start, isRollout: boolean): string {
    const cancel = `To cancel it, run:\n${formatPath({ address: addressOfActive(start) })}:cancel`;
    if (!isRollout) return `The operation goes on. ${cancel}`;
    // Scripts take the request from the last line.
    const wayBack = this.options.prompter ? howToAbort(start.id) : cancel;
    return `${goesOn(start.id)}\n${wayBack}`;
  }

  async #ask(rollout?: string): Promise<boolean> {
    const { prompter, output, over } = this.options;
    if (!prompter || over.aborted) return false;
    prompter.discardPasted();
    output.complain('The operation is still running.');
    if (rollout)
      output.complain(`If you leave it, you can come back with: rollout watch ${shortId(rollout)}`);
    for (;;) {
      const answer = (await prompter.ask(QUESTION, { until: over }))?.trim() ?? 'no';
      if (/^(y|yes|n|no)$/i.test(answer)) return /^y/i.test(answer);
    }
  }

  /** Returns why nothing was cancelled, if nothing was. */
  async #cancel(start: Start): Promise<string | undefined> {
    const cancel = { address: addressOfActive(start), name: 'cancel', parameters: {}, headers: {} };
    const response = await this.options.client.execute(operationValue(cancel));
    if (field(response, 'result') === true) return undefined;
    const warnings = field(field(response, 'response-headers'), 'warnings');
    const warning = isList(warnings) ? field(warnings[0], 'warning') : null;
    return describeFailure(warning ?? field(response, 'failure-description'));
  }
}
