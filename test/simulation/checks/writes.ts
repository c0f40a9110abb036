import { resourceAt } from '../../../shared/model/resource.ts';
import { versionIn } from '../world/models.ts';

/** Compares what the operator was told with what is on the disks. */
export function checkWrites(world, writes) {
  for (const write of writes) {
    const found = write.marks.flatMap((mark) => placesOf(world, mark, write));
    const [present, absent] = [true, false].map((wanted) =>
      found.filter(({ shows }) => shows === wanted).map(({ place }) => place),
    );
    const name = `Write ${write.number}`;
    if (write.outcome === 'success' && absent.length > 0) {
      world.violate('acknowledged-stays', `${name} was acknowledged, and is not in ${absent.join(', ')}.`);
    } else if (write.outcome === 'failed' && present.length > 0) {
      world.violate('failed-is-absent', `${name} failed, and shows in ${present.join(', ')}.`);
    } else if (present.length > 0 && absent.length > 0) {
      world.violate(
        'whole-or-absent',
        `${name} is in ${present.join(', ')}, and not in ${absent.join(', ')}.`,
      );
    }
    if (!write.outcome) world.note(`write with no answer, ${present.length > 0 ? 'whole' : 'absent'}`);
  }
}

function placesOf(world, { host, address, group }, { number }) {
  const { revisions } = world.master.disk;
  if (group) {
    // Only a later deployment may replace it, so no version ever comes back.
    const versions = revisions.map(({ tree }) => versionIn(tree, group));
    const since = versions.slice(versions.indexOf(number));
    const isUndone = since.some(
      (version) => version !== number && versions.indexOf(version) < versions.indexOf(number),
    );
    return [{ place: `deployment ${group}`, shows: versions.includes(number) && !isUndone }];
  }
  const tree = host ? world.machine(host).disk.hostTree : revisions.at(-1).tree;
  return [
    { place: host ? `the file of ${host}` : 'the domain', shows: resourceAt(tree, address) !== undefined },
  ];
}
