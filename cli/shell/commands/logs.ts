import { setTimeout as sleep } from 'node:timers/promises';
import { Refusal } from '../../../shared/errors.ts';
import type { Address } from '../../../shared/model/address.ts';
import { field, type Value, type ValueObject } from '../../../shared/values/value.ts';
import { Interrupted } from '../connection.ts';
import type { Shell } from '../shell.ts';
import type { Arguments } from '../syntax/arguments.ts';
import type { Command } from './command.ts';

const POLL_MS = { busy: 50, quiet: 400 };

export const LOGS: Command = {
  name: 'logs',
  operand: 'HOST/SERVER',
  description: "Prints the end of a server's output, or of a WildFly server's own log.",
  options: [
    { name: '--lines', alias: '-n', value: 'COUNT', description: 'How many lines. Default: 100.' },
    { name: '--follow', alias: '-f', description: 'Go on printing what comes, until Ctrl-C.' },
    { name: '--stdout', description: "Print a WildFly server's standard output and error, not its log." },
  ],
  async run(shell, given) {
    const address = serverOf(given);
    const { cursor } = await printOutput(shell, address, {
      ...linesOf(given),
      ...(given.has('--stdout') && { stdout: true }),
    });
    if (given.has('--follow')) await follow(shell, address, cursor);
  },
};

async function follow(shell: Shell, address: Address, start: Value): Promise<void> {
  let interrupted = false;
  const interrupt = (): void => void (interrupted = true);
  // Heard once only, so that a second Ctrl-C ends the program even while a host does not answer.
  process.once('SIGINT', interrupt);
  try {
    for (let cursor = start; !interrupted && !shell.output.closed;) {
      const chunk = await printOutput(shell, address, { cursor });
      cursor = chunk.cursor;
      await sleep(chunk.empty ? POLL_MS.quiet : POLL_MS.busy);
    }
  } catch (error) {
    if (!(error instanceof Interrupted)) throw error;
  } finally {
    process.off('SIGINT', interrupt);
  }
}

async function printOutput(
  shell: Shell,
  address: Address,
  parameters: ValueObject,
): Promise<{ cursor: Value; empty: boolean }> {
  const chunk = await shell.read(address, 'read-output', parameters);
  const text = field(chunk, 'text');
  if (typeof text === 'string') shell.output.write(text);
  await shell.output.drain();
  return { cursor: field(chunk, 'cursor'), empty: !text };
}

function serverOf({ word = '' }: Arguments): Address {
  const [, host, server] = /^([^/]+)\/(.+)$/s.exec(word) ?? [];
  if (!host || !server) throw new Refusal('logs needs HOST/SERVER. The command status lists them.');
  return [
    ['host', host],
    ['server', server],
  ];
}

function linesOf(given: Arguments): ValueObject {
  const lines = given.text('--lines');
  if (lines === undefined) return {};
  if (/^\d{1,9}$/.test(lines)) return { lines: Number(lines) };
  throw new Refusal(`The number of lines must be a whole number, not '${lines}'.`);
}
