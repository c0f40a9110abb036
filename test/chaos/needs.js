import { spawnSync } from 'node:child_process';

const PACKAGES = { ip: 'iproute2', nft: 'nftables', unshare: 'util-linux', nsenter: 'util-linux' };

/** What this machine lacks for a chaos run, in words, or undefined. */
export function lacks() {
  const missing = Object.entries(PACKAGES)
    .filter(([command]) => spawnSync(command, ['-V']).error)
    .map(([command, name]) => `the command ${command} (package ${name})`);
  if (process.getuid() !== 0) missing.unshift('root');
  if (missing.length > 0) return missing.join(', ');

  const trial = spawnSync('unshare', ['--net', '--pid', '--fork', '--mount-proc', 'nft', 'list', 'ruleset']);
  if (trial.status === 0) return undefined;
  return `the right to make namespaces and to use nftables in them (${String(trial.stderr).trim()})`;
}
