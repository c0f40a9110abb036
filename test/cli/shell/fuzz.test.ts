import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Expressions } from '../../../cli/shell/expressions.ts';
import { runBlock } from '../../../cli/shell/control.ts';
import { LineFailure } from '../../../cli/shell/failure.ts';
import { LANGUAGE } from '../../../cli/shell/line.ts';
import { commandsIn } from '../../../cli/shell/script.ts';
import { Shell } from '../../../cli/shell/shell.ts';
import { BlockReader } from '../../../cli/shell/syntax/blocks.ts';
import { parseCondition } from '../../../cli/shell/syntax/condition.ts';
import { parseRedirection } from '../../../cli/shell/syntax/redirection.ts';
import { Scanner } from '../../../cli/shell/syntax/scanner.ts';
import { Output } from '../../../cli/shell/terminal/output.ts';
import { Refusal } from '../../../shared/errors.ts';
import { sink, success } from './cli.ts';

const RUNS = Number(process.env.FUZZ_RUNS ?? 300);
const seeded = { seed: 4, numRuns: RUNS };

const SCRIPTS = [
  'set a=1 b="x y" c=`:read(x=1)` d=${p:e}\necho $a \\\n "$b" ${p} | grep -i x\nunset a\nset',
  '/a=${p}/"b c"=d:add(x={a=b,c=[1,2]},y={"a"=>1L},z="q\\"",w=bytes{0x01}){rollout a(x=1)^b,c;k=v}',
  'if (outcome == success && (result[0] ~= "a.*" || result.b >= 2)) of :read\n echo a\nelse\n :b\nend-if',
  'try\n for x in :read\n  /a=$x:add(v=$x)\n done\ncatch\n echo c\nfinally\n pwd\nend-try',
  'batch\n:a\n:b(c=d)\nmove-batch-line 1 2\nedit-batch-line 1 :e\nholdback-batch n\nbatch n\nrun-batch -v',
  'data-source add --profile=p --name=n --a=b --connection-properties={a=b,c=d} --headers={rollout a}',
  "alias l='ls -l'\nl /a=b\ncd ../a\nread-attribute x --node=a=b -v\nread-operation add\necho-dmr --compact :a(b=c)",
];
const PIECES = [
  ...'()[]{}"\'`\\$,=:/|&!<>~#-. \n\0é',
  '${',
  '=>',
  '__proto__',
  'end-if\n',
  'try\n',
  '99999999999',
];

const edit = fc.record({ at: fc.nat(400), drop: fc.nat(4), insert: fc.constantFrom('', ...PIECES) });
const mutated = fc
  .tuple(
    fc.array(fc.constantFrom(...SCRIPTS), { minLength: 1, maxLength: 3 }),
    fc.array(edit, { maxLength: 5 }),
  )
  .map(([scripts, edits]) =>
    edits.reduce((text, { at, drop, insert }) => {
      const index = at % (text.length + 1);
      return text.slice(0, index) + insert + text.slice(index + drop);
    }, scripts.join('\n')),
  );

test('any mutation of a script is either run or refused', { timeout: 30_000 + RUNS * 10 }, async () => {
  let [ran, refused] = [0, 0];
  const expectRefusal = (error) => {
    const cause = error instanceof LineFailure ? error.cause : error;
    if (!(cause instanceof Refusal)) throw cause;
    refused++;
  };
  async function runScript(script, inValues) {
    const streams = { stdin: null, stdout: sink(), stderr: sink(), env: {} };
    const connection = { client: { execute: async () => success(['a', { b: 1 }]) } };
    const expressions = new Expressions(new Map([['p', 'v']]), inValues);
    const shell = new Shell(
      connection,
      new Output(streams),
      { streams, expressions, commandTimeout: 0 },
      LANGUAGE,
    );
    const blocks = new BlockReader();
    for await (const line of commandsIn(script.split('\n').map((text) => ({ text, place: 'fuzz' })))) {
      try {
        // Such a line would write a file.
        if (parseRedirection(line.text).file) continue;
        const statement = blocks.add(line);
        if (statement) await ('keyword' in statement ? runBlock(shell, statement) : shell.run(statement));
        ran++;
      } catch (error) {
        expectRefusal(error);
      }
    }
  }
  await fc.assert(
    fc.asyncProperty(mutated, fc.boolean(), (script, inValues) =>
      runScript(script, inValues).catch(expectRefusal),
    ),
    seeded,
  );
  expect(Math.min(ran, refused)).toBeGreaterThan(RUNS / 2);
});

const { condition } = fc.letrec((tie) => ({
  condition: fc.oneof(
    { maxDepth: 4 },
    fc.record({
      kind: fc.constant('comparison'),
      left: fc.constantFrom('outcome', 'result.a-b[0].c'),
      comparator: fc.constantFrom('==', '!=', '<', '<=', '>', '>=', '~='),
      right: fc.oneof(fc.string().map(JSON.stringify), fc.integer().map(String), fc.constant('["a", "b"]')),
    }),
    fc.record({
      kind: fc.constantFrom('all', 'any'),
      parts: fc.array(tie('condition'), { minLength: 2, maxLength: 3 }),
    }),
  ),
}));

test('any condition reads back as it is written, with or without spaces', () => {
  const write = (node, gap) =>
    node.parts
      ? `(${node.parts.map((part) => write(part, gap)).join(gap + (node.kind === 'all' ? '&&' : '||') + gap)})`
      : [node.left, node.comparator, node.right].join(gap);
  fc.assert(
    fc.property(condition, fc.constantFrom('', ' '), (tree, gap) => {
      expect(parseCondition(new Scanner(write(tree, gap)))).toEqual(tree);
    }),
    { seed: 4, numRuns: 200 },
  );
});

const { statements } = fc.letrec((tie) => ({
  statements: fc.array(fc.oneof({ maxDepth: 3 }, fc.constantFrom([':a'], ['echo done']), tie('block')), {
    maxLength: 3,
  }),
  block: fc
    .tuple(
      fc.constantFrom(
        ['if', 'end-if'],
        ['if', 'else', 'end-if'],
        ['try', 'finally', 'end-try'],
        ['for', 'done'],
      ),
      tie('statements'),
    )
    .map(([[first, ...others], inner]) => [first, ...others.flatMap((word) => [...inner.flat(), word])]),
}));

test('any nesting of blocks reads back as its lines', () => {
  const ends = { if: 'end-if', try: 'end-try', for: 'done' };
  const linesOf = (statement) =>
    statement.parts
      ? [
          ...[...statement.parts].flatMap(([word, inner]) => [word, ...inner.flatMap(linesOf)]),
          ends[statement.keyword],
        ]
      : [statement.text];
  fc.assert(
    fc.property(statements, (written) => {
      const reader = new BlockReader();
      expect(
        written
          .flat()
          .flatMap((text) => reader.add({ text }) ?? [])
          .map(linesOf),
      ).toEqual(written);
    }),
    { seed: 4, numRuns: 200 },
  );
});
