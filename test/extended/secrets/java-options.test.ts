import { join } from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { handedOver } from '../../../host-controller/process/launch/handover.ts';
import { launchOf } from '../../../host-controller/process/launch/launch.ts';
import { KeyFile } from '../../../shared/secrets/key-file.ts';
import { scratchFolder } from '../../support/folders.ts';
import { need } from '../../support/needs.ts';

test('Java behind a shell command gets its secrets whole, and does not print them', async (context) => {
  need(context, !(await execa('java', ['--version'], { reject: false })).failed, 'a JDK');
  const folder = join(scratchFolder(), 'with space');
  const keys = new KeyFile(join(folder, 'secret.keys'));
  await keys.addKey();
  const secret = `planted "a" 'b' \\n #c @d`;
  const spec = {
    ...{ name: 'a1', host: 'h', group: 'a', keyFile: keys.path, folders: { data: folder }, log: {} },
    properties: { sealed: keys.seal(secret), 'db.password': secret, colour: 'control' },
    jvm: { options: [], environment: {} },
    sockets: { bindings: {} },
  };
  const start = { kind: 'shell', command: 'java -XshowSettings:properties -version' };
  const launch = launchOf({ spec, deployment: { process: {} }, folder, start, libraries: [] }, process.env);
  const { command, environment } = await handedOver(launch, spec, 'app');
  const { stderr } = await execa(command[0], command.slice(1), { env: Object.fromEntries(environment) });
  const [note] = stderr.match(/.*Picked up JDK_JAVA_OPTIONS.*/);
  expect(note).toContain('control');
  expect(note).not.toContain('planted');
  expect(stderr).toContain(`sealed = ${secret}\n`);
  expect(stderr).toContain(`db.password = ${secret}\n`);
});
