import { join } from 'node:path';
import { execa } from 'execa';
import { expect, onTestFinished, test } from 'vitest';
import { bin } from '../support/controllers.ts';
import { startDomain } from '../support/domain.ts';
import { need } from '../support/needs.ts';

test('completion, history and Ctrl-C work in a real terminal', async (context) => {
  need(context, !(await execa('tmux', ['-V'], { reject: false })).failed, 'tmux');
  const domain = await startDomain({ master: ['a1', 'b1'] });
  const port = domain.managementPort('master');
  const prompt = `[domain@127.0.0.1:${port} /]`;
  const tmux = (...words) => execa('tmux', ['-f', '/dev/null', '-S', join(domain.folder, 'tmux'), ...words]);
  const screen = async () => (await tmux('capture-pane', '-p', '-J')).stdout.replace(/ +$/gm, '').trimEnd();
  const shows = (text) => expect.poll(screen).toContain(text);
  const endsIn = (text) => expect.poll(async () => (await screen()).slice(-text.length)).toBe(text);
  async function tab(typed, line) {
    await tmux('send-keys', '-l', typed);
    await tmux('send-keys', 'Tab');
    await endsIn(line);
  }

  const command = [
    'env',
    `XDG_STATE_HOME=${domain.folder}`,
    bin('jboss-cli.sh'),
    '-c',
    `--controller=127.0.0.1:${port}`,
  ];
  await tmux('new-session', '-d', '-x', '60', '-y', '40', ...command);
  onTestFinished(() => tmux('kill-server').catch(() => undefined));
  await endsIn(prompt);

  await tab('/server-g', `${prompt} /server-group=`);
  await tab('', `\na  b\n${prompt} /server-group=`);
  await tab('a:read-attribute(name=prof', '(name=profile');
  await tmux('send-keys', ')', 'Enter');
  await shows('"result" => "default"');
  await endsIn(prompt);

  await tmux('send-keys', 'Up');
  await endsIn(`${prompt} /server-group=a:read-attribute(name=profile)`);
  await tmux('send-keys', 'C-c');
  await endsIn(prompt);

  // The choices stay on the screen when the line below them wraps.
  const long = '/server-group=a:read-resource(recursive=true,include-runtime=';
  await tab(long, `${long}\nfalse  true\n${prompt} ${long}`);
  await tmux('send-keys', 'C-c');

  await domain.controllers.master.freeze();
  try {
    await endsIn(prompt);
    await tmux('send-keys', ':read-resource', 'Enter');
    await expect
      .poll(async () => (await execa('stty', ['-F', await ttyOf(tmux)])).stdout)
      .not.toContain('-isig');
    await tmux('send-keys', 'C-c');
    await shows('Interrupted.');
    await endsIn(prompt);
  } finally {
    await domain.controllers.master.thaw();
  }

  await tmux('send-keys', 'clear', 'Enter');
  await expect.poll(screen).toBe(prompt);
  await tmux('send-keys', 'C-d');
  await expect
    .poll(() =>
      tmux('has-session').then(
        () => 'open',
        () => 'closed',
      ),
    )
    .toBe('closed');
});

async function ttyOf(tmux) {
  return (await tmux('display-message', '-p', '#{pane_tty}')).stdout;
}
