// Bundles each command into dist/. A bundle starts several times sooner than its modules do.
import { mkdirSync, readdirSync, renameSync, utimesSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const began = new Date();

const { outputFiles } = await build({
  entryPoints: readdirSync('cli')
    .filter((name) => name.endsWith('.ts'))
    .map((name) => `cli/${name}`),
  outdir: 'dist',
  bundle: true,
  splitting: true,
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 200,
  platform: 'node',
  format: 'esm',
  target: 'node20',
  banner: {
    js: `import { createRequire as __createRequire } from 'node:module';
const require = __createRequire(import.meta.url), __dirname = new URL('.', import.meta.url).pathname;`,
  },
  write: false,
});

// Older chunks stay, since a controller that is running may still load one. Entry points go last.
mkdirSync('dist', { recursive: true });
const isChunk = ({ path }) => /-[A-Z0-9]{8}\.js$/.test(path);
for (const { path, contents } of outputFiles.toSorted((a, b) => isChunk(b) - isChunk(a))) {
  writeFileSync(`${path}.${process.pid}`, contents);
  renameSync(`${path}.${process.pid}`, path);
}
writeFileSync('dist/.built', '');
utimesSync('dist/.built', began, began);
