import type { Framework } from '../../content/framework.ts';
import type { Fitting, FittingInputs } from './fitting.ts';
import { fitQuarkus } from './quarkus.ts';
import { fitSpring } from './spring.ts';
import { fitBootable, fitSwarm } from './wildfly.ts';

export function fit(framework: Framework, inputs: FittingInputs): Fitting {
  switch (framework.name) {
    case 'spring':
      return fitSpring(inputs, framework.packaged);
    case 'quarkus':
      return fitQuarkus(inputs, framework.packaged);
    case 'swarm':
      return fitSwarm(inputs, framework.hollow);
    case 'bootable':
      return fitBootable(inputs, framework.hasManagement);
  }
}
