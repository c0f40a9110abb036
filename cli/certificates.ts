// Does one job from its standard input for another command. Users never run it.
import { json } from 'node:stream/consumers';
import { messageOf } from '../shared/errors.ts';
import type { Job, ResultOf } from '../shared/tls/workshop/jobs.ts';

async function perform(job: Job): Promise<ResultOf<Job>> {
  if (job.type === 'pkcs12') {
    const { unpackPkcs12 } = await import('../shared/tls/workshop/pkcs12.ts');
    return unpackPkcs12(Buffer.from(job.store, 'base64'), job.password);
  }
  const { makeAuthority, makeCertificate } = await import('../shared/tls/workshop/issue.ts');
  return job.type === 'authority'
    ? makeAuthority(job.now)
    : makeCertificate(job.authority, job.names, job.now);
}

void json(process.stdin)
  .then(async (job) => ({ result: await perform(job as Job) }))
  .catch((error: unknown) => ({ fault: messageOf(error) }))
  .then((answer) => process.stdout.write(JSON.stringify(answer)));
