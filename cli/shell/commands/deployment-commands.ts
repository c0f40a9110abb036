import type { Command } from './command.ts';
import { DEPLOY } from './deploy.ts';
import { ROLLOUT_PLAN } from './rollout-plan.ts';
import { UNDEPLOY } from './undeploy.ts';

export const DEPLOYMENT_COMMANDS: readonly Command[] = [DEPLOY, UNDEPLOY, ROLLOUT_PLAN];
