/** A property's text, and the `file:line` that gives it. */
export interface Setting {
  readonly name: string;
  readonly value: string;
  readonly place: string;
}

/** One YAML document, flattened. Plain JSON. */
export interface Sheet {
  /** Absent for defaults. */
  readonly stage?: string;
  readonly settings: readonly Setting[];
}

/** These pick no stage: the defaults always apply. */
export const DEFAULT_NAMES: readonly string[] = ['default', 'defaults'];

/** The settings of the stages, strongest first. As in Thorntail, the stage that is named first wins. */
export function layersOf(sheets: readonly Sheet[], stages: readonly (string | undefined)[]): Setting[][] {
  return stages.flatMap((stage) =>
    sheets.filter((sheet) => sheet.stage === stage).map(({ settings }) => [...settings]),
  );
}

export function stagesIn(sheets: readonly Sheet[]): string[] {
  return [...new Set(sheets.flatMap(({ stage }) => stage ?? []))].sort();
}

/** Merges layers, strongest first. A list is taken whole from one, or a short list would keep a long one's tail. */
export function merged(layers: readonly (readonly Setting[])[]): Map<string, Setting> {
  const found = new Map<string, Setting>();
  const settled = new Set<string>();
  for (const layer of layers) {
    const kept = layer.filter(({ name }) => !listsAround(name).some((list) => settled.has(list)));
    for (const setting of kept) {
      if (!found.has(setting.name)) found.set(setting.name, setting);
      // An empty list is an empty value.
      if (setting.value === '') settled.add(setting.name);
      for (const list of listsAround(setting.name, /\.0(?=\.|$)/g)) settled.add(list);
    }
  }
  return found;
}

function listsAround(name: string, index = /\.\d+(?=\.|$)/g): string[] {
  return Array.from(name.matchAll(index), (match) => name.slice(0, match.index));
}
