import { Refusal } from '../../shared/errors.ts';
import { toJson } from '../../shared/values/json.ts';
import { absorb, FORMAT, type JournalRecord, type Summary } from './summary.ts';

const EPOCH_WIDTH = 16;

/** How a journal begins. Its length is fixed, so another epoch can be written over it on a full disk. */
export function headOf(epoch: number): string {
  return `{"format":${FORMAT},"epoch":${String(epoch).padEnd(EPOCH_WIDTH)},`;
}

export function firstLineOf({ epoch, file, committed, open, held }: Summary): string {
  return `${headOf(epoch)}${JSON.stringify({ file, committed, open, held }).slice(1)}\n`;
}

export function lineOf(record: JournalRecord, time: string): string {
  if (record.type !== 'intent') return `${JSON.stringify({ time, ...record })}\n`;
  const changes = record.changes.map(({ address, attributes }) => ({ address, attributes }));
  return `${toJson({ time, ...record, caller: { ...record.caller }, changes })}\n`;
}

export function replay(path: string, text: string): Summary {
  const lines = text.split('\n').slice(0, -1);
  const parse = (index: number): unknown => {
    try {
      return JSON.parse(lines[index] ?? '') ?? {};
    } catch {
      throw new Refusal(
        `${path}:${index + 1}: the journal is damaged. Move it away to start from domain.xml as it stands.`,
      );
    }
  };
  const summary = parse(0) as Summary;
  if (summary.format !== FORMAT) {
    throw new Refusal(
      `${path} has format ${summary.format}, and this Reeve reads ${FORMAT}. Use a newer one.`,
    );
  }
  for (let index = 1; index < lines.length; index++) absorb(summary, parse(index) as JournalRecord);
  return summary;
}
