import { OperationError } from '../model/operation.ts';
import { spellingsOf, STAGE, stagesNamed } from '../stages/choice.ts';
import { choiceFault, hostLayers } from '../stages/host-stages.ts';
import { merged, type Setting, stagesIn } from '../stages/sheet.ts';
import type { LayeredProperties } from './layered-properties.ts';
import type { Machine } from './machine.ts';
import { type Resolved, SettingError } from './resolved.ts';
import type { RuntimeName, StageSpec } from './server-spec.ts';

export interface Staging {
  /** Absent where there is neither a stage nor a property from a file. */
  readonly stage?: StageSpec;
  /** The system property that picked the stage, unless the host's flags did. */
  readonly source?: Resolved;
}

/** Lays the files of a server's stage beneath its other properties. `levels` go from the weakest to the strongest. */
export function defineStage(properties: LayeredProperties, levels: readonly Resolved[]): Staging {
  const { stages, given } = properties.machine;
  if (!stages) return {};
  const source = levels
    .toReversed()
    .flatMap((level) => spellingsOf(STAGE).flatMap((name) => level.child('system-property', name) ?? []))[0];
  const names = source ? stagesNamed(properties.get(source.name) ?? '') : stages.picked;
  const { staged, defaults } = hostLayers(stages, names);
  const settings = [...merged([...staged, ...defaults]).values()].filter(({ name }) => !given.has(name));
  properties.underlay(new Map(settings.map((setting) => [setting.name, () => valueOf(setting, properties)])));
  // Both spellings, or a server would still see the host's stage under the other.
  if (names.length > 0 || (source && stages.picked.length > 0)) {
    for (const name of spellingsOf(STAGE)) properties.define(name, () => names.join(',') || 'default');
  }
  if (names.length === 0 && settings.length === 0) return {};

  const isDeclared = (name: string): boolean => levels.some((level) => level.child('system-property', name));
  const fromFiles = settings.map(({ name }) => name).filter((name) => !isDeclared(name));
  const strong = merged(staged);
  const known = stagesIn(stages.sheets);
  const stage = {
    names,
    undeclared: names.filter((name) => !known.includes(name)),
    staged: fromFiles.filter((name) => strong.has(name)).sort(),
    defaults: fromFiles.filter((name) => !strong.has(name)).sort(),
  };
  return { stage, source };
}

/** Only the process runtime reads the stage files inside an archive. */
export function requireKnownStage(
  { stage, source }: Staging,
  { stages }: Machine,
  runtime: RuntimeName,
): void {
  const fault = stage && stages && choiceFault(stages, stage.names, runtime === 'process');
  if (fault) throw source ? source.fault('value', fault) : new SettingError(fault);
}

function valueOf({ name, value, place }: Setting, properties: LayeredProperties): string {
  try {
    return value.includes('${') ? properties.resolve(value) : value;
  } catch (error) {
    const placeless = error instanceof OperationError && !(error instanceof SettingError);
    throw placeless ? new SettingError(`${name} at ${place}: ${error.message}`) : error;
  }
}
