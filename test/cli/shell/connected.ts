import { onTestFinished } from 'vitest';
import { Connection } from '../../../cli/shell/connection.ts';
import { Expressions } from '../../../cli/shell/expressions.ts';
import { parseFlags } from '../../../cli/shell/flags.ts';
import { LANGUAGE } from '../../../cli/shell/line.ts';
import { Shell } from '../../../cli/shell/shell.ts';
import { Output } from '../../../cli/shell/terminal/output.ts';
import { sink } from './cli.ts';

/** A shell on a real controller, until the test ends. */
export async function shellOn(port) {
  const connection = new Connection(parseFlags([`--controller=127.0.0.1:${port}`]));
  await connection.open();
  onTestFinished(() => connection.close());
  const settings = { expressions: new Expressions(new Map(), false), commandTimeout: 0 };
  return new Shell(connection, new Output({ stdout: sink(), stderr: sink(), env: {} }), settings, LANGUAGE);
}
