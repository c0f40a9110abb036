import { textOf } from '../../engine/attributes.ts';
import { withWarnings } from '../../engine/warnings.ts';
import type { OperationDefinition, ResourceDefinition } from '../../model/definition.ts';
import { resource } from '../../model/resource.ts';
import { Resolved } from '../../spec/resolved.ts';
import { SCANNING } from '../../standalone/names.ts';
import { resolvedServer } from '../../standalone/resolved-server.ts';
import { KEPT } from '../../xml/kept.ts';
import type { SubsystemSchema } from '../../xml/mapping.ts';
import { integer, text, truth, word } from '../attributes.ts';

const SCHEMA: SubsystemSchema = {
  urn: `urn:jboss:domain:${SCANNING}`,
  versions: [
    [1, '1.1'],
    [2, '2.0'],
  ],
};

const KEEPING = { [KEPT]: word('What its element has that is not declared.', { hidden: true, xml: false }) };

const RESOLVE_PATH: OperationDefinition = {
  description: 'Gives the absolute path of the folder.',
  kind: 'read',
  runtimeOnly: true,
  parameters: {
    'relative-to-only': { type: 'BOOLEAN', description: "Whether only 'relative-to' is resolved." },
  },
  reply: { type: 'STRING', description: 'The path.' },
  run({ tree, address, resource: { attributes }, scope }, parameters) {
    const { root, paths } = resolvedServer(tree, scope.machine);
    const place = parameters['relative-to-only'] === true ? { ...attributes, path: '.' } : attributes;
    return { result: paths.locate(new Resolved(resource(place), address, root.resolver)) };
  },
};

/** The scan deploys through the controller, so it cannot be a part of this request. It precedes the answer. */
const RUN_SCAN: OperationDefinition = {
  description: 'Scans the folder now, even if scanning is off, and answers once that is done.',
  kind: 'runtime',
  run: ({ scope }) =>
    withWarnings({}, scope.controller.adminOnly ? ['Nothing is scanned in admin-only mode.'] : []),
};

const SCANNER: ResourceDefinition = {
  type: 'scanner',
  description: 'Deploys what is put into a folder.',
  attributes: {
    path: text('The folder.', { required: true }),
    'relative-to': word('The named path that it lies below, such as jboss.server.base.dir.'),
    'scan-enabled': truth('Whether the folder is scanned without run-scan.', { default: true }),
    'scan-interval': integer('Milliseconds between scans. With 0 there is only the first.', { default: 0 }),
    'deployment-timeout': integer('Seconds that a deployment may take before it has failed.', {
      type: 'LONG',
      default: 600n,
      min: 1,
    }),
    'auto-deploy-zipped': truth('Whether an archive needs no .dodeploy.', { default: true }),
    'auto-deploy-exploded': truth('Whether a folder needs no .dodeploy.', { default: false }),
    'auto-deploy-xml': truth('Whether an XML file needs no .dodeploy.', { default: true }),
    'runtime-failure-causes-rollback': truth('Whether one failure undoes all that a scan has deployed.', {
      default: false,
    }),
    ...KEEPING,
  },
  operations: { 'resolve-path': RESOLVE_PATH, 'run-scan': RUN_SCAN },
  check: ({ attributes }) => {
    const unknown = textOf(attributes, KEPT)?.replace(/ xmlns="[^"]*"/, '');
    return unknown && `a scanner has no such setting as in ${unknown}. Correct or remove it`;
  },
  xml: { path: SCANNING, defaultName: 'default', schema: SCHEMA },
};

export const SCANNER_SUBSYSTEM: ResourceDefinition = {
  type: 'subsystem',
  name: SCANNING,
  description: 'The folders that are watched for deployments.',
  attributes: KEEPING,
  children: [SCANNER],
  xml: { path: 'subsystem', schema: SCHEMA },
};
