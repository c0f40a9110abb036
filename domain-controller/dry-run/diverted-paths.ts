// Elytron and logging run even in an admin-only WildFly, and create or write the files that they name. Named paths
// lead to a scratch folder there. A dry run sends absolute ones that way too, and takes the detour out of the answers.
import type { AdminModel, AdminOutcome, AdminServers } from '../../shared/model/admin-servers.ts';
import type { Answer, Operation } from '../../shared/model/operation.ts';
import { Expression, isList, isObject, type Value, type ValueObject } from '../../shared/values/value.ts';

const RUNNING = ['elytron', 'logging'];
const DETOUR = '${jboss.server.temp.dir}/dry-run/';
const PATH_NAME = /(?:^|\.)(?:path|location)$/;
/** An expression may stand for an absolute path. */
const ABSOLUTE = /^(?:\/|\$\{)/;
const ABSOLUTE_IN_XML = /\s(?:path|location)\s*=\s*["'](?=\/|\$\{)/g;

export function withDivertedPaths(servers: AdminServers): AdminServers {
  return {
    read: async (model, operation, activity) =>
      restoredAnswer(await servers.read(divertedModel(model), operation, activity)),
    describe: (model, operation, activity) => servers.describe(divertedModel(model), operation, activity),
    async change(model, { operations, surroundings }, conclude, activity) {
      const { conclusion } = await servers.change(
        divertedModel(model),
        { operations: operations.map(divertedOperation), surroundings },
        (outcome) => {
          const own = conclude(restoredOutcome(outcome));
          return { conclusion: own, model: divertedModel(own.model) };
        },
        activity,
      );
      return conclusion;
    },
  };
}

/** The digest differs too, so that no real change is put to a server that holds a detour. */
function divertedModel(model: AdminModel): AdminModel {
  const subsystems = { ...model.subsystems };
  for (const [name, spec] of Object.entries(subsystems)) {
    const xml = RUNNING.includes(name)
      ? spec.xml.replace(ABSOLUTE_IN_XML, (lead) => lead + DETOUR)
      : spec.xml;
    if (xml !== spec.xml) subsystems[name] = { ...spec, xml, digest: `${spec.digest}-diverted` };
  }
  return { ...model, subsystems };
}

function divertedOperation(operation: Operation): Operation {
  const { address, name, parameters } = operation;
  if (!RUNNING.includes(address[0]?.[1] ?? '')) return operation;
  const written = name === 'write-attribute' && typeof parameters.name === 'string' ? parameters.name : '';
  const divert = (text: string, key: string): string =>
    PATH_NAME.test(key === 'value' ? written : key) && ABSOLUTE.test(text) ? DETOUR + text : text;
  return { ...operation, parameters: rewrittenFields(parameters, divert) };
}

function restoredOutcome({ answers, forServers, before, after }: AdminOutcome): AdminOutcome {
  const restoredXml = (all: AdminOutcome['after']): AdminOutcome['after'] =>
    new Map([...all].map(([name, xml]) => [name, restored(xml)]));
  return {
    answers: answers.map(restoredAnswer),
    forServers: forServers.map((each) => ({
      ...each,
      parameters: rewrittenFields(each.parameters, restored),
    })),
    before: restoredXml(before),
    after: restoredXml(after),
  };
}

function restoredAnswer(answer: Answer): Answer {
  return answer.result === undefined ? answer : { ...answer, result: rewritten(answer.result, '', restored) };
}

function restored(text: string): string {
  return text.replaceAll(DETOUR, '');
}

type Rewrite = (text: string, key: string) => string;

function rewrittenFields(fields: ValueObject, rewrite: Rewrite): ValueObject {
  return Object.fromEntries(Object.entries(fields).map(([key, it]) => [key, rewritten(it, key, rewrite)]));
}

function rewritten(value: Value, key: string, rewrite: Rewrite): Value {
  if (isList(value)) return value.map((item) => rewritten(item, key, rewrite));
  if (isObject(value)) return rewrittenFields(value, rewrite);
  const text = value instanceof Expression ? value.text : value;
  if (typeof text !== 'string') return value;
  const next = rewrite(text, key);
  if (next === text) return value;
  return next.includes('${') ? new Expression(next) : next;
}
