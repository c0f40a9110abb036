// Loaded into a controller with --require. It springs the traps that traps.ts sets beside the base folder.
const { existsSync, readFileSync, renameSync, writeFileSync } = require('node:fs');
const { setTimeout: sleep } = require('node:timers/promises');
const { systemError, watchSteps } = require('./disk-steps.cjs');

const base = process.argv.find((word) => word.startsWith('-Djboss.domain.base.dir='))?.split('=')[1];
const counts = new Map();

if (base) void watchSteps(beforeStep);

async function beforeStep(step) {
  const trap = readTrap();
  if (!trap || !new RegExp(trap.match).test(step)) return;
  const count = (counts.get(trap.id) ?? 0) + 1;
  counts.set(trap.id, count);
  if (count < trap.nth) return;
  if (count === trap.nth) {
    writeFileSync(`${base}.springing`, step);
    renameSync(`${base}.springing`, `${base}.sprung`);
  }

  if (trap.effect !== 'hold') throw systemError(trap.effect);
  while (existsSync(`${base}.trap`)) await sleep(10);
}

function readTrap() {
  try {
    return JSON.parse(readFileSync(`${base}.trap`, 'utf8'));
  } catch {
    return undefined;
  }
}
