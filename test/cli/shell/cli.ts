import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable, Writable } from 'node:stream';
import { runCli } from '../../../cli/shell/run.ts';
import { parseOperation } from '../../../shared/engine/request.ts';
import { formatAddress } from '../../../shared/model/address.ts';
import { openController } from '../../shared/management/controller.ts';

export const success = (result = null) => ({ outcome: 'success', result });
export const failure = (description) => ({ outcome: 'failed', 'failure-description': description });

/** A stream that keeps what is written to it. */
export function sink(properties = {}) {
  const stream = new Writable({
    write(chunk, _encoding, done) {
      stream.text += chunk;
      done();
    },
  });
  return Object.assign(stream, { text: '', ...properties });
}

export async function run(words, { input = [], ...streams } = {}) {
  const all = { stdin: Readable.from(input), stdout: sink(), stderr: sink(), env: {}, ...streams };
  const code = await runCli(words, all);
  return { code, stdout: all.stdout.text, stderr: all.stderr.text };
}

/**
 * A real management port that records requests. `answers` has a response, or a function that gives
 * one, for `/address:operation` or for just `operation`. Any other write succeeds, and a read fails.
 */
export async function controller(answers = {}, options = {}) {
  const execute = (request, onProgress) => {
    const operation = parseOperation(request);
    const answer = answers[targetOf(operation)] ?? answers[operation.name];
    if (typeof answer === 'function') return answer(operation.parameters, onProgress);
    return answer ?? (isRead(operation) ? failure('WFLYCTL0216: It is not there.') : success());
  };
  const opened = await openController({ execute, ...options });
  const flags = ['-c', `--controller=localhost:${opened.port}`];
  const cli = (words, streams) => run([...flags, ...words], streams);
  const file = (name, content) => {
    writeFileSync(join(opened.folder, name), content);
    return join(opened.folder, name);
  };
  return {
    ...opened,
    flags,
    cli,
    file,
    command: (line, streams) => cli([`--command=${line}`], streams),
    script: (...lines) => cli([`--file=${file('script.cli', lines.join('\n'))}`]),
    writes: () =>
      opened.executed
        .map(parseOperation)
        .filter((operation) => !isRead(operation))
        .map(outline),
  };
}

/** Answers for a domain with these deployments, and groups that have some of them. */
export function inventory(deployments, groups) {
  const named = (names, describe) => Object.fromEntries(names.map((name) => [name, describe(name)]));
  const children = {
    deployment: named(deployments, (name) => ({ 'runtime-name': `run-${name}` })),
    'server-group': named(Object.keys(groups), (name) => ({
      deployment: named(groups[name], () => ({ enabled: true })),
    })),
  };
  return {
    'read-children-names': (parameters) => success(Object.keys(children[parameters['child-type']])),
    'read-children-resources': (parameters) => success(children[parameters['child-type']]),
  };
}

const isRead = ({ name }) => name.startsWith('read-');
const targetOf = ({ address, name }) => `${formatAddress(address)}:${name}`;

/** An operation as its target alone, or as a list of target, parameters and headers. */
function outline(operation) {
  const { name, parameters, headers } = operation;
  const shown = name === 'composite' ? parameters.steps.map(parseOperation).map(outline) : parameters;
  if (Object.keys(headers).length > 0) return [targetOf(operation), shown, headers];
  return Object.keys(shown).length > 0 ? [targetOf(operation), shown] : targetOf(operation);
}
