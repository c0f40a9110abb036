import type { Finding } from '../phases.ts';
import type { Boot } from './guide.ts';

const DEPLOYING: Finding = { ok: false, problem: 'it has not finished deploying' };

/**
 * What the end of a WildFly's output says of its start. Swarm calls itself healthy before it has deployed
 * anything, and a bootable JAR runs on when a deployment has failed. Output with no such messages says nothing.
 */
export function bootFinding(boot: Boot, output: string): Finding | undefined {
  const codes: readonly string[] = output.match(/\b(WFLY[A-Z]+|WFSWARM|THORN)\d+(?=:)/g) ?? [];
  if (boot.kind === 'bootable') {
    const last = codes.findLast((code) => /^WFLYSRV00(49|25|26)$/.test(code));
    if (last === 'WFLYSRV0026') return { ok: false, problem: 'it started with errors', fatal: true };
    return last === 'WFLYSRV0049' ? DEPLOYING : undefined;
  }
  const deployed = codes.filter((code) => code === 'WFLYSRV0010').length;
  if (deployed >= boot.deployments || codes.some((code) => code.endsWith('99999'))) return undefined;
  return codes.includes('WFLYUT0006') || codes.includes('WFLYSRV0025') ? DEPLOYING : undefined;
}
