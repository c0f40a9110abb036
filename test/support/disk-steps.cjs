const { readlinkSync } = require('node:fs');
const promises = require('node:fs/promises');
const { syncBuiltinESMExports } = require('node:module');

const OF_A_FILE = {
  write: 'write',
  writeFile: 'write',
  appendFile: 'write',
  sync: 'sync',
  datasync: 'sync',
  truncate: 'truncate',
};
const OF_A_NAME = ['rename', 'link'];

/**
 * Calls `before('rename /a/b')` ahead of each write, sync, truncate, rename and link that this process makes through
 * `fs/promises`. The step waits for it, and fails if it throws. Resolves to the way to stop.
 */
exports.watchSteps = async (before) => {
  const handle = await promises.open(__filename);
  const prototype = Object.getPrototypeOf(handle);
  const restorers = [
    ...Object.entries(OF_A_FILE).map(([method, verb]) =>
      precede(prototype, method, ({ fd }) => before(`${verb} ${readlinkSync(`/proc/self/fd/${fd}`)}`)),
    ),
    ...OF_A_NAME.map((verb) => precede(promises, verb, (_, [, to]) => before(`${verb} ${to}`))),
  ];
  syncBuiltinESMExports();
  await handle.close();
  return () => {
    for (const restore of restorers) restore();
    syncBuiltinESMExports();
  };
};

exports.systemError = (code) => Object.assign(new Error(`${code}: failed on purpose`), { code });

function precede(owner, method, before) {
  const original = owner[method];
  owner[method] = async function (...parameters) {
    await before(this, parameters);
    return original.apply(this, parameters);
  };
  return () => (owner[method] = original);
}
