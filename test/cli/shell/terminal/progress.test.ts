import { stripVTControlCharacters } from 'node:util';
import { expect, test } from 'vitest';
import { gate } from '../../../shared/management/controller.ts';
import { controller, sink, success } from '../cli.ts';

const report = (server, state, detail) => ({ group: 'web', host: 'h', server, state, detail });
const lastFrame = (text) => stripVTControlCharacters(text.split('\r').at(-1));

test('a terminal sees each server move on, in place', async () => {
  const { open, opened } = gate();
  const { command } = await controller({
    async restart(_, onProgress) {
      onProgress(report('a', 'updating'));
      await opened;
      onProgress(report('a', 'failed', 'exited\x07\nmore'));
      return success();
    },
  });
  const stderr = sink({ isTTY: true });
  const finished = command(':restart', { stderr });
  await expect.poll(() => lastFrame(stderr.text)).toBe('h/a  updating  web\n1 server: 1 updating\n');
  open();
  await finished;
  expect(stderr.text).toContain('\x1b[2A');
  expect(stderr.text).toContain('\x1b[31mh/a');
  expect(lastFrame(stderr.text)).toBe('h/a  failed  web  exited\\u0007\n1 server: 1 failed\n');
});

test('a small window shows the servers that matter, and a pipe nothing', async () => {
  const { command } = await controller({
    restart(_, onProgress) {
      for (let index = 0; index < 50; index++) onProgress(report(`s${index}`, 'waiting'));
      onProgress(report('s30', 'failed', 'a cause that is too long'));
      onProgress(report('s40', 'updating'));
      return success();
    },
  });
  const small = { stderr: sink({ isTTY: true, rows: 4, columns: 30 }), env: { NO_COLOR: '1' } };
  const { stderr } = await command(':restart', small);
  expect(lastFrame(stderr)).toBe(
    'h/s30  failed    web  a caus…\nh/s40  updating  web\n50 servers: 1 updating, 1 fa…\n',
  );
  expect(stderr).not.toContain('\x1b[0m');
  expect((await command(':restart')).stderr).toBe('');
});
