import { Refusal } from '../../../shared/errors.ts';
import type { ServerSpec } from '../../../shared/spec/server-spec.ts';
import { unknownStage } from '../../../shared/stages/choice.ts';
import { layersOf, merged, type Setting, stagesIn } from '../../../shared/stages/sheet.ts';
import { type Environment, resolveExpression } from '../../../shared/values/expressions.ts';
import { inheritedBy } from '../launch/environment.ts';
import type { ArchiveStages } from './archive-stages.ts';

/**
 * The spec as one deployment's process gets it, with the properties from its archive. It never throws,
 * since launches are compared without the environment: `checkStages` does that.
 */
export function stagedSpec(
  spec: ServerSpec,
  archive: ArchiveStages | undefined,
  inherited: Environment,
): ServerSpec {
  return archive?.sheets.length
    ? { ...spec, properties: overlaid(spec, archive, inherited).properties }
    : spec;
}

/** Refuses a bad file that the process needs, and a stage that neither the host nor any of `all` has. */
export function checkStages(
  spec: ServerSpec,
  archive: ArchiveStages | undefined,
  all: readonly (ArchiveStages | undefined)[],
  inherited: Environment,
): void {
  const names = spec.stage?.names ?? [];
  if (archive && !archive.readsItself) {
    const bad = archive.faults.filter(({ stage }) => stage === undefined || names.includes(stage));
    const [fault] = [...bad.map(({ message }) => message), ...overlaid(spec, archive, inherited).faults];
    if (fault) throw new Refusal(`in its content, ${fault.replace(/\.$/, '')}`);
  }
  const missing = missingStage(spec, all);
  if (missing) throw new Refusal(missing.replace(/^There/, 'there'));
}

/** Content that has not been read, in whole or in part, may hold any stage. */
function missingStage(spec: ServerSpec, all: readonly (ArchiveStages | undefined)[]): string | undefined {
  const known = stagesIn(all.flatMap((archive) => archive?.sheets ?? []));
  const mayHold = (name: string): boolean =>
    all.some((archive) => !archive || archive.faults.some(({ stage }) => (stage ?? name) === name));
  const unknown = spec.stage?.undeclared.find((name) => !known.includes(name) && !mayHold(name));
  return unknown && unknownStage(unknown, known, "the host's files or the server's deployments");
}

function overlaid(
  { properties, stage, jvm, withheld }: ServerSpec,
  { sheets, readsItself }: ArchiveStages,
  inherited: Environment,
): { properties: Record<string, string>; faults: string[] } {
  const hosts = new Map(Object.entries(properties));
  const fromHost = (names: readonly string[] = []): Setting[] =>
    names
      .filter((name) => hosts.has(name))
      .map((name) => ({ name, value: hosts.get(name) ?? '', place: '' }));
  const [staged, defaults] = [fromHost(stage?.staged), fromHost(stage?.defaults)];
  const filed = merged([
    staged,
    ...layersOf(sheets, stage?.names ?? []),
    defaults,
    ...layersOf(sheets, [undefined]),
  ]);
  for (const { name } of [...staged, ...defaults]) hosts.delete(name);

  const texts = new Map([...Array.from(filed, ([name, { value }]) => [name, value] as const), ...hosts]);
  const result = new Map(texts);
  const faults: string[] = [];
  const environment = { ...inheritedBy({ withheld }, inherited), ...jvm.environment };
  for (const { name, value, place } of filed.values()) {
    if (place === '' || hosts.has(name)) continue;
    // It finds these by itself, and as system properties they would win over all that it is told.
    if (readsItself) result.delete(name);
    else if (value.includes('${')) {
      // One that names itself means the variable, or its default.
      const others = { get: (key: string) => (key === name ? undefined : texts.get(key)) };
      try {
        result.set(name, resolveExpression(value, others, environment));
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        faults.push(`${name} at ${place}: ${error.message}`);
      }
    }
  }
  return { properties: Object.fromEntries(result), faults };
}
