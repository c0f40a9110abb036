import { pathToFileURL } from 'node:url';
import { Refusal } from '../../shared/errors.ts';
import { STAGE, STAGE_FILE } from '../../shared/stages/choice.ts';

/**
 * Takes `-S` or `-s`, and says whether `word` was one. Each adds to its property's list. The value is
 * joined to the flag, follows `=`, or is the first of `rest`.
 */
export function takeStageFlag(word: string, rest: string[], properties: Map<string, string>): boolean {
  const [, flag, joined] = /^(-[Ss])=?([^]*)$/.exec(word) ?? [];
  // `-secmgr` and `-server` are no files.
  if (flag === undefined || /^-s[\w-]+(=|$)/.test(word)) return false;
  const value = joined || (word !== flag || rest[0]?.startsWith('-') ? undefined : rest.shift());
  if (!value) throw new Refusal(`${flag} needs a value, as in ${flag} ${flag === '-S' ? 'STAGE' : 'FILE'}.`);
  const [property, item] = flag === '-S' ? [STAGE, value] : [STAGE_FILE, withoutCommas(value)];
  properties.set(property, [properties.get(property), item].filter(Boolean).join(','));
  return true;
}

function withoutCommas(file: string): string {
  if (!file.includes(',')) return file;
  return (/^file:|^\w+:\/\//.test(file) ? file : pathToFileURL(file).href).replaceAll(',', '%2C');
}
