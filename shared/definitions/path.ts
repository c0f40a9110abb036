import type { ResourceDefinition } from '../model/definition.ts';
import { PATH_INFO } from '../operations/inquiries/path-info.ts';
import { ownName, restarting, text, truth, word } from './attributes.ts';

/** In the domain, a path may be only a name, which each host fills in. */
export const DOMAIN_PATH = pathDefinition(false);
export const HOST_PATH: ResourceDefinition = {
  ...pathDefinition(true),
  operations: { 'path-info': PATH_INFO },
};

function pathDefinition(required: boolean): ResourceDefinition {
  return {
    type: 'path',
    description: 'A named place in the file system.',
    attributes: restarting('server', {
      name: ownName('The name that relative-to refers to.'),
      path: text('The file or folder.', { required }),
      'relative-to': word('The named path that it lies below, such as jboss.server.data.dir.'),
      'read-only': truth('Whether it is a standard path. One in a file never is.', {
        expressions: false,
        default: false,
        runtime: true,
      }),
    }),
    xml: { path: 'paths/path' },
  };
}
