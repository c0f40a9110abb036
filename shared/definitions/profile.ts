import type { ResourceDefinition } from '../model/definition.ts';
import { ownName } from './attributes.ts';
import { foreignSubsystem } from './foreign-subsystem.ts';
import { includes } from './includes.ts';
import { RUNTIME_SUBSYSTEM } from './runtime-subsystem.ts';
import { PROFILE_OPERATIONS } from '../operations/profiles.ts';
import { SUBSYSTEMS } from './subsystems/subsystems.ts';

export const PROFILE: ResourceDefinition = {
  type: 'profile',
  description: 'A named set of subsystem settings, which server groups share.',
  attributes: {
    name: { ...ownName('The name that server groups refer to.'), required: false },
    includes: includes('profile', 'Profiles whose subsystems this one has too.'),
  },
  children: [RUNTIME_SUBSYSTEM, ...SUBSYSTEMS, foreignSubsystem('subsystem')],
  operations: PROFILE_OPERATIONS,
  xml: { path: 'profiles/profile', order: ['include', 'subsystem'] },
};
