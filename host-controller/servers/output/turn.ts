const lastCalls = new Map<string, Promise<unknown>>();

/** Keeps reads of a folder's output out of the middle of a rotation, whichever runtime or reader they come from. */
export function inTurn<Result>(folder: string, call: () => Promise<Result>): Promise<Result> {
  const result = (lastCalls.get(folder) ?? Promise.resolve()).then(call);
  const over: Promise<unknown> = result
    .catch(() => undefined)
    .then(() => lastCalls.get(folder) === over && lastCalls.delete(folder));
  lastCalls.set(folder, over);
  return result;
}
