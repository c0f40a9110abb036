import { differenceLines } from '../../../shared/diff/text.ts';
import { textOf } from '../../../shared/engine/attributes.ts';
import { EFFECTS } from '../../../shared/rollout/effects.ts';
import { toJson } from '../../../shared/values/json.ts';
import { field, isList, type Value } from '../../../shared/values/value.ts';
import { plainText } from '../results.ts';
import { duration } from '../terminal/duration.ts';
import { table } from '../terminal/table.ts';

/** The result of `:dry-run`, to be printed. */
export function reportText(report: Value, json: boolean): string {
  if (json) return toJson(report, true);
  const texts = (key: string): string[] => itemsOf(report, key).map(plainText);
  const isChange = field(report, 'changes') !== null;
  const model = differenceLines(field(report, 'changes'));
  const servers = table(itemsOf(report, 'servers').map(serverRow));
  return [
    'Dry run. Nothing was changed.',
    ...section('Model', model, isChange && 'no difference'),
    ...section('Servers', servers, isChange && 'none is affected'),
    ...section('Order', itemsOf(report, 'order').flatMap(groupLines)),
    ...section('It would first wait for', texts('waits-for')),
    ...section('Not sent, since it acts at once', texts('not-sent')),
    ...section('Not checked', texts('not-checked')),
  ].join('\n');
}

function section(title: string, lines: readonly string[], otherwise: string | false = false): string[] {
  if (lines.length > 0) return [`${title}:`, ...lines.map((line) => `  ${line}`)];
  return otherwise ? [`${title}: ${otherwise}`] : [];
}

function serverRow(server: Value): string[] {
  const text = (key: string): string => textOf(server, key) ?? '';
  const words = Object.entries(EFFECTS).find(([effect]) => effect === text('effect'))?.[1] ?? text('effect');
  const deployments = itemsOf(server, 'deployments').map(plainText).join(', ');
  const down = field(server, 'down') === true ? ' (it is down now)' : '';
  return [
    ...(text('group') === '' ? [text('server')] : [text('group'), `${text('host')}/${text('server')}`]),
    `${words}${deployments && `: ${deployments}`}${down}`,
  ];
}

function groupLines(group: Value): string[] {
  const canary = field(group, 'canary');
  const canaryBatches = Number(field(canary, 'batches'));
  const batches = itemsOf(group, 'batches').flatMap((batch, index) => [
    `${index + 1}. ${index < canaryBatches ? 'canary: ' : ''}${isList(batch) ? batch.map(plainText).join(', ') : ''}`,
    ...(index + 1 === canaryBatches ? [`   ${canaryWait(canary)}`] : []),
  ]);
  const allowed = Number(field(group, 'allowed-failures'));
  const heading =
    `Step ${plainText(field(group, 'step'))}, group ${textOf(group, 'group')}, ` +
    `which allows ${allowed} ${allowed === 1 ? 'failure' : 'failures'}`;
  return [heading, ...batches.map((line) => `  ${line}`)];
}

function canaryWait(canary: Value): string {
  const [bakeTime, errors] = [field(canary, 'bake-time'), field(canary, 'max-error-percentage')];
  const wait =
    bakeTime === null ? 'then waits for: rollout promote' : `then bakes for ${duration(Number(bakeTime))}`;
  if (errors === null) return wait;
  const least = plainText(field(canary, 'min-requests'));
  return `${wait}, and fails above ${plainText(errors)}% of 5xx answers in at least ${least} requests`;
}

function itemsOf(value: Value, key: string): readonly Value[] {
  const items = field(value, key);
  return isList(items) ? items : [];
}
