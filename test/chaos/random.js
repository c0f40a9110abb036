import { createHash } from 'node:crypto';

/** Each `stream` of a seed has its own numbers, so that one's pace does not change another's choices. */
export function seededRandom(seed, stream) {
  let drawn = 0;
  const fraction = () =>
    createHash('sha256').update(`${seed} ${stream} ${drawn++}`).digest().readUInt32BE() / 2 ** 32;
  const between = (least, most) => least + Math.floor(fraction() * (most - least + 1));
  return {
    between,
    chance: (share) => fraction() < share,
    pick: (choices) => choices[between(0, choices.length - 1)],
    shuffled: (items) =>
      items
        .map((item) => ({ item, place: fraction() }))
        .sort((a, b) => a.place - b.place)
        .map(({ item }) => item),
  };
}
