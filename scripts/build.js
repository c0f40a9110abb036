// Bundles each command into dist/. A bundle starts several times sooner than its modules do.
import { createHash } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const began = new Date();
const { version } = JSON.parse(readFileSync('package.json', 'utf8'));

// Node 20 has a code cache only for scripts, so a bundle is one function, which start.cjs calls.
// What is imported lazily is still run only when it is first needed.
const { outputFiles } = await build({
  entryPoints: readdirSync('cli')
    .filter((name) => name.endsWith('.ts'))
    .map((name) => `cli/${name}`),
  outdir: 'dist',
  bundle: true,
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 200,
  platform: 'node',
  format: 'cjs',
  target: 'node20',
  supported: { 'dynamic-import': false },
  define: { 'import.meta.url': '__url', BUILT_VERSION: JSON.stringify(version) },
  banner: { js: '(function (require, __dirname, __url) {' },
  footer: { js: '})' },
  write: false,
}).catch((error) => {
  // esbuild has printed the faults that it found in the sources.
  if (!error.errors) throw error;
  process.exit(1);
});

mkdirSync('dist', { recursive: true });
for (const name of readdirSync('dist')) if (name.includes('.cache')) rmSync(`dist/${name}`, { force: true });
for (const { path, text } of outputFiles) {
  const stem = path.replace(/\.js$/, '');
  replace(`${stem}.bundle`, `// ${createHash('sha1').update(text).digest('hex')}\n${text}`);
  replace(`${stem}.cjs`, readFileSync('scripts/start.cjs'));
}
writeFileSync('dist/.built', '');
utimesSync('dist/.built', began, began);

/** A command may be starting at this moment. */
function replace(path, contents) {
  writeFileSync(`${path}.${process.pid}`, contents);
  renameSync(`${path}.${process.pid}`, path);
}
