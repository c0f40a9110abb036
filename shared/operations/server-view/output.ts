import { textOf } from '../../engine/attributes.ts';
import { nameOf } from '../../engine/places.ts';
import type { OperationDefinition, Place } from '../../model/definition.ts';
import type { LogChunk, LogRequest } from '../../spec/server-status.ts';
import { serversOf } from '../server-control.ts';
import { BEFORE_LOG, isLogCursor, readEnd, readOn } from './own-log.ts';
import { wildflySpec } from './running.ts';

const MAX_OUTPUT_LINES = 10_000;

export const READ_OUTPUT: OperationDefinition = {
  description: "Reads what the server's processes have printed, or a WildFly server's own log.",
  kind: 'read',
  parameters: {
    lines: {
      type: 'INT',
      description: 'How many of the last lines are read, where there is no cursor.',
      default: 100,
      min: 0,
      max: MAX_OUTPUT_LINES,
    },
    cursor: { type: 'STRING', description: 'From an earlier answer. Asks for what came since.' },
    stdout: {
      type: 'BOOLEAN',
      description: "Whether a WildFly server's standard output and error are read, in place of its log.",
      default: false,
    },
  },
  reply: {
    type: 'OBJECT',
    description: 'The output, and where it ends.',
    fields: {
      text: { type: 'STRING', description: 'The output.' },
      cursor: { type: 'STRING', description: 'Where the next read goes on.' },
    },
  },
  run: async (place, parameters) => {
    const request = { lines: Number(parameters.lines), cursor: textOf(parameters, 'cursor') };
    const { text, cursor } = await (parameters.stdout ? readPrinted : readLog)(place, request);
    return { result: { text, cursor } };
  },
};

/** A cursor stays with the file that it came from. */
async function readLog(place: Place, request: LogRequest): Promise<LogChunk> {
  const spec = wildflySpec(place.scope, nameOf(place));
  const file = spec?.log.file;
  if (!spec || file === undefined) return readPrinted(place, request);
  const { cursor, lines } = request;
  if (cursor !== undefined)
    return isLogCursor(cursor) ? readOn(spec.folders.log, file, cursor) : readPrinted(place, request);
  // A JVM that has not come as far as its log can only have printed why.
  const end = await readEnd(spec.folders.log, file, lines);
  return end ?? { text: (await readPrinted(place, request)).text, cursor: BEFORE_LOG };
}

function readPrinted(place: Place, request: LogRequest): Promise<LogChunk> {
  return serversOf(place).readLog(nameOf(place), request);
}
