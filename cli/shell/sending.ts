import { operationValue } from '../../shared/engine/request.ts';
import { Refusal } from '../../shared/errors.ts';
import { DRY, mentionsDryRun } from '../../shared/management/dry-requests.ts';
import type { Start } from '../../shared/management/management.ts';
import type { Operation } from '../../shared/model/operation.ts';
import type { ValueObject } from '../../shared/values/value.ts';
import { CancelOffer } from './cancel-offer.ts';
import type { Connection } from './connection.ts';
import { Attendance } from './rollouts/attendance.ts';
import { adviseIfDetached } from './rollouts/detaching.ts';
import type { Output } from './terminal/output.ts';
import { LiveProgress } from './terminal/progress.ts';
import { showWaits } from './watch.ts';

export interface Sender {
  readonly connection: Connection;
  readonly output: Output;
  /** Seconds to wait for a response. Zero is no limit. */
  readonly commandTimeout: number;
  readonly json: boolean;
}

export function send(sender: Sender, operation: Operation): Promise<ValueObject> {
  const { connection } = sender;
  // An older controller would ignore the header, on a step too, and do the real thing.
  if (mentionsDryRun(operationValue(operation))) return connection.dryly(() => sendDry(sender, operation));
  return connection.isDry ? sendDry(sender, operation) : sendLive(sender, operation);
}

/** Prints the report on what the operation would do. */
async function sendDry(sender: Sender, operation: Operation): Promise<ValueObject> {
  const { connection, output, commandTimeout, json } = sender;
  const asked = connection.client.execute(operationValue(operation));
  const { [DRY]: report, ...response } = await (commandTimeout > 0 ? within(commandTimeout, asked) : asked);
  if (report === undefined) return response;
  const { reportText } = await import('./dry-run/report.ts');
  output.print(reportText(report, json));
  return response;
}

/** Sends an operation, and until its response shows how it goes and answers Ctrl-C. */
async function sendLive(sender: Sender, operation: Operation): Promise<ValueObject> {
  const { connection, output, commandTimeout } = sender;
  const { client } = connection;
  const progress = output.screen && new LiveProgress(output.screen);
  const ending = new AbortController();
  const over = ending.signal;
  const prompter = output.isTerminal ? connection.prompter : undefined;
  const offer = new CancelOffer({ client, output, progress, prompter, over });
  let onStart: (start: Start) => void = () => undefined;
  const started = new Promise<Start>((resolve) => (onStart = resolve));
  if (!operation.name.startsWith('read-') && !connection.isEmbedded) offer.open(started);
  if (progress && !connection.isEmbedded) void showWaits({ client, progress, started, over });
  const attendance = new Attendance({ client, output, progress, over });
  if (!connection.isEmbedded) void attendance.attend(started);
  let answer: ValueObject | undefined;
  try {
    const response = client.execute(operationValue(operation), (event) => progress?.update(event), onStart);
    answer = await (commandTimeout > 0 ? within(commandTimeout, response) : response);
    return answer;
  } catch (error) {
    throw await attendance.explain(error);
  } finally {
    ending.abort();
    const wasInterrupted = await offer.close(answer !== undefined);
    progress?.finish();
    if (answer) adviseIfDetached(output, answer);
    // However the operation has ended, whoever pressed Ctrl-C does not want the next one sent.
    if (wasInterrupted) connection.interrupt('Interrupted. Nothing more was sent.');
  }
}

function within(seconds: number, response: Promise<ValueObject>): Promise<ValueObject> {
  return new Promise((resolve, reject) => {
    const fault = `No response came within the command timeout of ${seconds} s. The operation may still take effect.`;
    const timer = setTimeout(() => reject(new Refusal(fault)), seconds * 1000);
    response.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}
