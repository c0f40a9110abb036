import type { Command } from './command.ts';
import { DEPLOY } from './deploy.ts';
import { DEPLOYMENT_OVERLAY } from './deployment-overlay.ts';
import { DEPLOYMENT, DEPLOYMENT_INFO } from './deployment.ts';
import { ROLLOUT } from './rollout.ts';
import { ROLLOUT_PLAN } from './rollout-plan.ts';
import { UNDEPLOY } from './undeploy.ts';

export const DEPLOYMENT_COMMANDS: readonly Command[] = [
  DEPLOY,
  UNDEPLOY,
  DEPLOYMENT,
  DEPLOYMENT_INFO,
  DEPLOYMENT_OVERLAY,
  ROLLOUT,
  ROLLOUT_PLAN,
];
