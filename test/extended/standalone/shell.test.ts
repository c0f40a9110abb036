import { expect, test } from 'vitest';
import { COMMANDS } from '../../../cli/shell/commands/commands.ts';
import { complete } from '../../../cli/shell/completion/complete.ts';
import { shellOn } from '../../cli/shell/connected.ts';
import { startStandalone } from '../../support/standalone.ts';

const DOMAINS_WORDS = /group|profile|rollout|--rolling|--host\b|HOST\/|master|[^-]domain|\bhosts?\b/i;

test('help and Tab offer a standalone server nothing of a domain', async () => {
  const server = await startStandalone();
  const domainsOwn = ['rollout', 'rollout-plan', 'revisions', 'diff', 'revert', 'apply', 'token'];
  const topics = COMMANDS.filter(
    ({ name }) => !domainsOwn.includes(name) && !/^connect$|embed/.test(name),
  ).flatMap(({ name, subcommands = [] }) => [name, ...subcommands.map((action) => `${name} ${action.name}`)]);
  const { all, exitCode } = await server.cli(...topics.map((topic) => `help ${topic}`));
  expect(exitCode, all).toBe(0);
  expect(all).toContain('--server-config');
  expect(all.split('\n').filter((line) => DOMAINS_WORDS.test(line))).toEqual([]);
  expect((await server.cli('deploy --help')).all).not.toMatch(DOMAINS_WORDS);
  const listed = (await server.cli('help')).all.split('\n').map((line) => line.trim().split(' ')[0]);
  expect(listed).toContain('deploy');
  expect(listed.filter((name) => domainsOwn.includes(name))).toEqual([]);
  expect((await server.cli('rollout-plan remove --name=a')).all).toContain('is for a managed domain');

  const shell = await shellOn(server.port);
  await shell.learnLaunchType();
  const tab = (typed) => complete(shell, typed, 30_000);
  for (const typed of [
    '',
    'deploy --',
    'deployment enable --',
    'reload --',
    'data-source add --',
    ':reload{',
  ]) {
    const { choices } = await tab(typed);
    expect(choices.filter((name) => DOMAINS_WORDS.test(name) && !name.includes('embed'))).toEqual([]);
  }
  expect((await tab('reload --start-m')).addition).toBe('ode=');
  expect((await tab('deploy --ru')).addition).toBe('ntime-name=');
});
