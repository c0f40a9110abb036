import { textOf } from '../engine/attributes.ts';
import type { OperationDefinition, Place, ValueDefinition } from '../model/definition.ts';
import { OperationError } from '../model/operation.ts';
import type { Restoration, RevisionAccess, Target, Version } from '../model/revisions.ts';
import type { Value, ValueObject } from '../values/value.ts';
import { declaringUtf8 } from '../xml/declaration.ts';

type Parameters = Readonly<Record<string, ValueDefinition>>;

const KEEPING: Parameters = {
  'keep-deployments': {
    type: 'BOOLEAN',
    description: 'Leaves the deployments and overlays as they are, in the domain and in its groups.',
    default: false,
  },
  'keep-plans': {
    type: 'BOOLEAN',
    description: 'Leaves the stored rollout plans as they are.',
    default: false,
  },
};

const RESTORING: Parameters = {
  ...KEEPING,
  'if-revision': number('Refuses the change unless this is the present revision.'),
  comment: { type: 'STRING', description: 'A remark for the list of revisions.', max: 200 },
};

const restorations = new WeakMap<ValueObject, Restoration>();

export const REVISION_OPERATIONS: Readonly<Record<string, OperationDefinition>> = {
  revisions: {
    description: 'Lists who changed the domain, when and by which operations, newest first.',
    kind: 'read',
    runtimeOnly: true,
    parameters: {
      limit: { ...number('How many to list.'), default: 20 },
      all: { type: 'BOOLEAN', description: 'Lists every revision that is kept.', default: false },
    },
    reply: {
      type: 'LIST',
      description: 'The revisions.',
      items: { type: 'OBJECT', description: 'Its revision, time, cause, user, origin and operations.' },
    },
    run: async (root, { limit, all }) => ({
      result: await revisionsOf(root).list(all === true ? Infinity : Number(limit)),
    }),
  },
  diff: {
    description: 'Compares two revisions, or a revision with a domain file. Secrets are masked.',
    kind: 'read',
    runtimeOnly: true,
    parameters: {
      from: number('The revision on the old side. Without it, the present.'),
      to: {
        ...number('The revision on the new side. Without it or a file, the present.'),
        alternatives: ['xml', 'bytes'],
      },
      ...fileParameters(false, ['to']),
      ...KEEPING,
    },
    reply: {
      type: 'OBJECT',
      description: 'The two sides, their differences, and whether their texts differ.',
    },
    async run(root, parameters) {
      const [from, to] = [numberIn(parameters.from), numberIn(parameters.to)];
      const version = to === undefined ? fileIn(parameters) : { revision: to };
      if (from === undefined && !version)
        throw new OperationError("diff needs something to compare: 'from', 'to', 'xml' or 'bytes'.");
      return { result: await revisionsOf(root).compare(from, version && targetOf(version, parameters)) };
    },
  },
  revert: restoring(
    "Takes the domain's configuration and content back to a revision, as a new one. Host files stay as they are.",
    { revision: { ...number('The revision to go back to.'), required: true } },
  ),
  apply: restoring(
    'Makes a domain file the new revision, with its comments and layout. Host files stay as they are.',
    fileParameters(true, []),
  ),
};

function restoring(description: string, source: Parameters): OperationDefinition {
  return {
    description,
    kind: 'write',
    parameters: { ...source, ...RESTORING },
    reply: {
      type: 'OBJECT',
      description: 'Whether anything has changed, and the revision that came before.',
    },
    // Every run of one request then gets the same object.
    prepare: (parameters) => Promise.resolve(parameters),
    run(root, parameters) {
      const restoration = restorations.get(parameters) ?? {
        ...targetOf(fileIn(parameters) ?? { revision: Number(parameters.revision) }, parameters),
        expected: numberIn(parameters['if-revision']),
      };
      restorations.set(parameters, restoration);
      return revisionsOf(root).restore(root, restoration);
    },
  };
}

function revisionsOf({ scope }: Place): RevisionAccess {
  if (scope.file?.revisions) return scope.file.revisions;
  throw new OperationError('Only the master of a domain keeps revisions. Send the operation there.');
}

function targetOf(version: Version, parameters: ValueObject): Target {
  return {
    version,
    keepsDeployments: parameters['keep-deployments'] === true,
    keepsPlans: parameters['keep-plans'] === true,
  };
}

function fileIn(parameters: ValueObject): Version | undefined {
  const { xml, bytes } = parameters;
  const name = textOf(parameters, 'file-name') ?? 'domain.xml';
  if (typeof xml === 'string') return { bytes: Buffer.from(declaringUtf8(xml)), name };
  return bytes instanceof Uint8Array ? { bytes, name } : undefined;
}

function fileParameters(required: boolean, others: readonly string[]): Parameters {
  const source = { required, sensitive: true };
  return {
    xml: {
      type: 'STRING',
      description: 'A domain file as text.',
      ...source,
      alternatives: ['bytes', ...others],
    },
    bytes: {
      type: 'BYTES',
      description: 'The same in any encoding.',
      ...source,
      alternatives: ['xml', ...others],
    },
    'file-name': { type: 'STRING', description: 'What messages call the file.', min: 1, max: 4096 },
  };
}

function number(description: string): ValueDefinition {
  return { type: 'INT', description, min: 1 };
}

function numberIn(value: Value | undefined): number | undefined {
  return typeof value === 'number' ? value : undefined;
}
