import { chmodSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { bin } from './controllers.ts';
import { need } from './needs.ts';

export const NOBODY = 65534;
export const RUNTIME = '/profile=default/subsystem=runtime';

export function encrypt(base, input, ...flags) {
  return execa(bin('encrypt.sh'), [`-Djboss.domain.base.dir=${base}`, ...flags], { input });
}

/** The files below a folder that hold the text, relative to it. */
export function filesWith(folder, text) {
  const below = (path) =>
    readdirSync(join(folder, path), { withFileTypes: true }).flatMap((entry) => {
      const name = join(path, entry.name);
      if (entry.isDirectory()) return below(name);
      return entry.isFile() && readFileSync(join(folder, name), 'latin1').includes(text) ? [name] : [];
    });
  return below('').sort();
}

export function needRoot(context) {
  need(context, process.geteuid() === 0, 'root');
}

/** A scratch folder is its maker's alone. */
export function letOthersPass(domain) {
  chmodSync(domain.folder, 0o711);
}

export function uidOf(pid) {
  return Number(/^Uid:\s+(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]);
}
