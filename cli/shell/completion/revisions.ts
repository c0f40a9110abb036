import { operationValue } from '../../../shared/engine/request.ts';
import { field, isList } from '../../../shared/values/value.ts';
import { step } from '../change.ts';
import { plainText } from '../results.ts';
import { choose, type Completion, named, SPECIAL } from './candidates.ts';
import type { Context } from './context.ts';
import { completeFile } from './files.ts';

/** Offers the newest revisions, or where a file would do and no number is begun, files. */
export async function completeRevision(
  { shell }: Context,
  typed: string,
  orFile: boolean,
): Promise<Completion> {
  if (orFile && !/^\d*$/.test(typed)) return completeFile(typed);
  const request = step([], 'revisions', { all: typed !== '' });
  const records = field(await shell.connection.client.execute(operationValue(request)), 'result');
  const numbers = (isList(records) ? records : []).map((record) => plainText(field(record, 'revision')));
  return choose(typed, named(numbers), SPECIAL.nowhere);
}
