import { existsSync, readdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { codeOf, messageOf, Refusal } from '../errors.ts';
import { type Environment, resolveExpression } from '../values/expressions.ts';
import { itemsOf, spellingsOf, STAGE, STAGE_FILE, stagesNamed, unknownStage } from './choice.ts';
import { layersOf, merged, type Setting, type Sheet, stagesIn } from './sheet.ts';
import { readStageFile, sheetsOf, stageFilesAmong, stageOfFile } from './stage-file.ts';

/** What a host's stage files hold. */
export interface HostStages {
  readonly folder: string;
  /** The stages that the host was started with, for the servers that are given no others. */
  readonly picked: readonly string[];
  /** Strongest first. */
  readonly sheets: readonly Sheet[];
  /** The named files that have no stages of their own. They lie over every stage. */
  readonly overrides: readonly (readonly Setting[])[];
}

/** These are needed to find the files, or to choose among them. */
const TOO_LATE =
  /^(jboss\.(home|controller\.temp|domain\.(base|config|data|log|temp|servers|content))\.dir|(swarm|thorntail)\.project\.stage\.file)$/;

/** Reads the configuration folder's stage files, and those that `given` or the environment names. */
export function readHostStages(
  folder: string,
  given: ReadonlyMap<string, string>,
  environment: Environment,
): HostStages {
  const asked = (property: string): string | undefined => {
    const names = spellingsOf(property);
    const variables = names.map((name) => environment[name.replaceAll('.', '_').toUpperCase()]);
    return [...names.map((name) => given.get(name)), ...variables].find((text) => text !== undefined);
  };
  const sheets: Sheet[] = [];
  const overrides: Setting[][] = [];
  for (const path of itemsOf(asked(STAGE_FILE) ?? '').map((name) => locate(name, folder))) {
    const found = hostSheets(path, undefined);
    if (stagesIn(found).length > 0) sheets.push(...found);
    else overrides.push(...layersOf(found, [undefined]));
    sheets.push({ stage: stageOfFile(path), settings: [] });
  }
  for (const name of stageFilesAmong(namesIn(folder))) {
    sheets.push(...hostSheets(join(folder, name), stageOfFile(name)));
  }

  const always = merged([...overrides, ...layersOf(sheets, [undefined])]);
  const [filed] = spellingsOf(STAGE).flatMap((name) => always.get(name) ?? []);
  const stages = {
    folder,
    picked: stagesNamed(asked(STAGE) ?? pickedBy(filed, given, environment)),
    sheets,
    overrides,
  };
  const fault = choiceFault(stages, stages.picked, true);
  if (fault) throw new Refusal(fault);
  return stages;
}

/** A host that declares stages has the whole list. One that declares none may leave them to its archives. */
export function choiceFault(
  { sheets, folder }: HostStages,
  names: readonly string[],
  mayBeInArchive: boolean,
): string | undefined {
  const known = stagesIn(sheets);
  const unknown = names.find((name) => !known.includes(name));
  if (unknown === undefined || (mayBeInArchive && known.length === 0)) return undefined;
  return `${unknownStage(unknown, known, folder)}.`;
}

/** Both are strongest first. An archive's stages come between the two. */
export function hostLayers(
  { sheets, overrides }: HostStages,
  names: readonly string[],
): Record<'staged' | 'defaults', (readonly Setting[])[]> {
  return { staged: [...overrides, ...layersOf(sheets, names)], defaults: layersOf(sheets, [undefined]) };
}

function hostSheets(path: string, stage: string | undefined): Sheet[] {
  const sheets = sheetsOf(readStageFile(path), path, stage);
  const late = sheets.flatMap(({ settings }) => settings).find(({ name }) => TOO_LATE.test(name));
  if (late) throw new Refusal(`${late.place}: a stage file cannot set ${late.name}. Give it with -D.`);
  return sheets;
}

function pickedBy(
  setting: Setting | undefined,
  given: ReadonlyMap<string, string>,
  environment: Environment,
): string {
  try {
    return setting ? resolveExpression(setting.value, given, environment) : '';
  } catch (error) {
    throw error instanceof Refusal ? new Refusal(`${setting?.place}: ${error.message}`) : error;
  }
}

/** A relative name is looked for in the working folder, then in the configuration folder. */
function locate(name: string, folder: string): string {
  if (name.startsWith('file:')) {
    try {
      // Java reads `file:conf/a.yml` as a relative path.
      if (name.startsWith('file:/')) return fileURLToPath(name);
      return resolve(decodeURIComponent(name.slice('file:'.length)));
    } catch (error) {
      throw new Refusal(
        `The stage file ${name} is not a URL such as file:///etc/a.yml: ${messageOf(error)}.`,
      );
    }
  }
  const scheme = /^([a-z][a-z\d+.-]*):\/\//i.exec(name)?.[1];
  if (scheme) throw new Refusal(`A stage file cannot be fetched by ${scheme}. Give a path or a file: URL.`);
  return [resolve(name), resolve(folder, name)].find(existsSync) ?? resolve(name);
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch (error) {
    // A first start has yet to make the folder, and says so where it cannot.
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return [];
    throw new Refusal(`${folder} cannot be searched for stage files: ${codeOf(error) ?? messageOf(error)}.`);
  }
}
