import { nearestName } from '../files/nearest-name.ts';
import { DEFAULT_NAMES } from './sheet.ts';

export const STAGE = 'swarm.project.stage';
export const STAGE_FILE = 'swarm.project.stage.file';

/** WildFly Swarm became Thorntail, and renamed its properties. */
export function spellingsOf(property: string): string[] {
  return [property, property.replace(/^swarm/, 'thorntail')];
}

export function itemsOf(list: string): string[] {
  return [...new Set(list.split(',').map((item) => item.trim()))].filter((item) => item !== '');
}

export function stagesNamed(list: string): string[] {
  return itemsOf(list).filter((name) => !DEFAULT_NAMES.includes(name));
}

/** `where` says what was searched, as in `this host`. It has no full stop at its end. */
export function unknownStage(name: string, known: readonly string[], where: string): string {
  const near = nearestName(name, known);
  const others = known.length > 0 ? ` There ${known.length > 1 ? 'are' : 'is'}: ${known.join(', ')}.` : '';
  return (
    `There is no stage ${name} in ${where}.${near ? ` Did you mean ${near}?` : others} ` +
    `To declare it, add project-${name}.yml, which may be empty, to the host's configuration folder and reload the host`
  );
}
