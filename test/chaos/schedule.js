import { HEARTBEAT, hostOf, HOSTS, SERVERS, SLAVES } from './layout.js';

/** Faults are dealt from this deck, so that a short run has every kind too. */
const DECK = [
  { kind: 'cut-both-ways', action: 'drop', long: true },
  { kind: 'cut-both-ways', action: 'reject' },
  { kind: 'cut-to-master' },
  { kind: 'cut-from-master' },
  { kind: 'isolate-master' },
  { kind: 'kill-controller', host: 'master' },
  { kind: 'kill-controller' },
  { kind: 'kill-launcher' },
  { kind: 'kill-server' },
  { kind: 'freeze', long: false },
  { kind: 'freeze', long: true },
];

export function schedule(random, count) {
  const faults = [];
  while (faults.length < count) faults.push(...random.shuffled(DECK).map((card) => deal(card, random)));
  return faults.slice(0, count);
}

function deal({ kind, ...given }, random) {
  const { timeout } = HEARTBEAT;
  const long = given.long ?? random.chance(0.5);
  const lasting = {
    lasts: long ? random.between(timeout * 1.25, timeout * 2) : random.between(100, timeout / 2),
  };
  const cut = { action: given.action ?? random.pick(['drop', 'reject']), ...lasting };
  const fault = {
    kind,
    /** Whether it begins without waiting for earlier faults to end. */
    overlaps: random.chance(0.3),
    /** Whether it waits for a deploy to be under way. */
    aimed: random.chance(0.6),
    delay: random.between(0, 1500),
  };

  if (kind === 'isolate-master') return { ...fault, host: 'master', ...cut };
  if (kind.startsWith('cut-')) return { ...fault, host: random.pick(SLAVES), ...cut };
  if (kind === 'kill-controller') return { ...fault, host: given.host ?? random.pick(SLAVES) };
  if (kind !== 'kill-server') return { ...fault, host: random.pick(HOSTS), ...lasting };
  const server = random.pick(SERVERS);
  return { ...fault, host: hostOf(server), server };
}
