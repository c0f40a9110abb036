import fc from 'fast-check';
import { expect } from 'vitest';
import { SUBSYSTEMS } from '../../../../shared/definitions/subsystems/subsystems.ts';
import { changesBetween } from '../../../../shared/model/changes.ts';
import { childrenOf, withResource } from '../../../../shared/model/resource.ts';
import { Resolved } from '../../../../shared/spec/resolved.ts';
import { settingsOf } from '../../../../shared/spec/settings.ts';
import { subsystemEdits } from '../../xml/random-edits.ts';
import { readDomain } from '../../xml/files.ts';

/** After random edits to the first profile, a file reads back as the tree that it was written from. */
export function expectRoundTrips(file, numRuns) {
  const [name] = childrenOf(file.tree, 'profile').keys();
  const profileOf = ({ tree }) => childrenOf(tree, 'profile').get(name);
  let applied = 0;

  const edit = (current, step) => {
    try {
      const next = current.withTree(
        withResource(current.tree, [['profile', name]], step(profileOf(current))),
      );
      if (next.bytes !== current.bytes) applied++;
      return next;
    } catch (error) {
      if (/came with version/.test(error.message)) return current;
      throw error;
    }
  };
  const steps = fc.array(subsystemEdits(SUBSYSTEMS), { minLength: 60, maxLength: 60 });
  const property = fc.property(steps, (all) => {
    const edited = all.reduce(edit, file);
    const [ours, fresh] = [edited, readDomain(edited.bytes)].map(profileOf);
    expect(settings(fresh)).toEqual(settings(ours));
    // The file chooses the namespace of a new subsystem, which the tree learns only by reading it.
    expect(changesBetween(fresh, ours).filter(({ address }) => address.length > 1)).toEqual([]);
  });
  fc.assert(property, { seed: 4, numRuns, endOnFailure: true });
  expect(applied).toBeGreaterThan(numRuns);
}

function settings(profile) {
  const subsystems = new Resolved(profile, [], (text) => text).children('subsystem');
  return settingsOf(new Map(subsystems.map((subsystem) => [subsystem.name, subsystem])));
}
