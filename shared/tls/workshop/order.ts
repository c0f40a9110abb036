import { join } from 'node:path';
import { Refusal } from '../../errors.ts';
import { HOME } from '../../installation.ts';
import type { Answer, Job, ResultOf } from './jobs.ts';

const PROGRAM = join(HOME, 'dist', 'certificates.cjs');
const DEADLINE = 120_000;

/** Has a short-lived process do a job, so that its libraries take neither memory nor time from this one. */
export async function order<T extends Job>(job: T): Promise<ResultOf<T>> {
  const { execa } = await import('execa');
  const { stdout, failed, exitCode, signal, code } = await execa(process.execPath, [PROGRAM], {
    input: JSON.stringify(job),
    cwd: '/',
    extendEnv: false,
    timeout: DEADLINE,
    reject: false,
  });
  // The process's own error would quote its output, which holds keys.
  if (failed) throw new Refusal(`${PROGRAM} has failed (${code ?? signal ?? `exit code ${exitCode}`}).`);
  const answer = JSON.parse(stdout) as Answer<T>;
  if ('fault' in answer) throw new Refusal(answer.fault);
  return answer.result;
}
