import { Refusal } from '../../../shared/errors.ts';
import { abort, list, status, steer, watch } from '../rollouts/actions.ts';
import type { Command } from './command.ts';

const operand = '[ID|GROUP]';

const ACTIONS: readonly Command[] = [
  { name: 'list', description: 'Lists the rollouts under way, and the newest that have ended.', run: list },
  { name: 'status', operand, description: "Shows a rollout's servers, and what it waits for.", run: status },
  {
    name: 'watch',
    operand,
    description: 'Follows a rollout to its end, and fails unless it is saved.',
    options: [
      { name: '--until-waiting', description: 'Succeed as soon as it is paused or waits for promotion.' },
    ],
    run: watch,
  },
  {
    name: 'pause',
    operand,
    description: 'Lets the servers being updated finish, and takes no further one.',
    run: (shell, given) => steer(shell, given, 'pause'),
  },
  {
    name: 'resume',
    operand,
    description: 'Lets a paused rollout go on.',
    run: (shell, given) => steer(shell, given, 'resume'),
  },
  {
    name: 'promote',
    operand,
    description: 'Accepts the canaries, so that the other servers follow.',
    run: (shell, given) => steer(shell, given, 'promote'),
  },
  {
    name: 'abort',
    operand,
    description: 'Calls a rollout off, and tells how its rollback has ended.',
    options: [{ name: '--detach', description: 'Do not wait for the rollback.' }],
    run: abort,
  },
];

export const ROLLOUT: Command = {
  name: 'rollout',
  description: 'Follows and steers rollouts, named by an id, its start, or a group.',
  subcommands: ACTIONS,
  run() {
    throw new Refusal(`rollout needs one of: ${ACTIONS.map(({ name }) => name).join(', ')}.`);
  },
};
