// The build copies this to dist/COMMAND.cjs. It runs that command's bundle with V8's code cache, which
// saves a fifth of a start. The cache is only a help: without one, or a way to write it, all works the same.
const { readFileSync, renameSync, rmSync, writeFileSync } = require('node:fs');
const { pathToFileURL } = require('node:url');
const { Script } = require('node:vm');

/** By then a controller has started, and V8 has not yet dropped the code that only a start needs. */
const STARTED = 3000;
/** These runs compile too little to be of use to the others. */
const SLIGHT = /^(-h|-v|--help|--version|--check)$/;

const stem = __filename.replace(/\.cjs$/, '');
compile().runInThisContext()(require, __dirname, pathToFileURL(__filename).href);

function compile() {
  const filename = `${stem}.bundle`;
  const source = readFileSync(filename, 'utf8');
  // V8 tells sources apart by their length alone, so the name has the hash from the bundle's first line.
  const cache = `${stem}.${/\w+/.exec(source)[0]}.${process.version}.cache`;
  const cachedData = readIfThere(cache);
  const script = new Script(source, { filename, cachedData });
  const isCached = cachedData !== undefined && !script.cachedDataRejected;
  if (!isCached && !process.argv.some((word) => SLIGHT.test(word))) saveOnceWarm(script, cache);
  return script;
}

function readIfThere(path) {
  try {
    return readFileSync(path);
  } catch {
    return undefined;
  }
}

function saveOnceWarm(script, cache) {
  const atExit = (code) => code === 0 && save(script, cache);
  process.once('exit', atExit);
  setTimeout(() => {
    process.off('exit', atExit);
    save(script, cache);
  }, STARTED).unref();
}

/** V8 trusts a cache's content, so it must reach the disk whole before it gets its name. */
function save(script, cache) {
  const draft = `${cache}.${process.pid}`;
  try {
    writeFileSync(draft, script.createCachedData(), { flush: true });
    renameSync(draft, cache);
  } catch {
    discard(draft);
  }
}

function discard(path) {
  try {
    rmSync(path, { force: true });
  } catch {
    // The next build removes it.
  }
}
