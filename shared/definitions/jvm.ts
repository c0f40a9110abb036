import type { AttributeDefinition, ResourceDefinition } from '../model/definition.ts';
import { childrenOf, type Resource } from '../model/resource.ts';
import { JVM_OPERATIONS } from '../operations/jvm.ts';
import { pairs, valueList } from '../xml/codecs.ts';
import { restarting, text, truth, word } from './attributes.ts';

const NO_PERMGEN = 'Java 8 and later have no permanent generation.';

const ATTRIBUTES = restarting('server', {
  'java-home': text('The Java installation.'),
  type: text("The JVM's vendor.", {
    allowed: ['ORACLE', 'IBM', 'OTHER', 'SUN'],
    noEffect: 'Every JVM gets the same options.',
  }),
  'env-classpath-ignored': truth('Whether CLASSPATH is ignored.', {
    noEffect: 'A JAR brings its own class path.',
  }),
  'heap-size': text('The heap to start with, such as 64m.', { xml: 'heap/@size' }),
  'max-heap-size': text('The largest heap, such as 512m. Node takes it too.', { xml: 'heap/@max-size' }),
  'permgen-size': text('The permanent generation to start with.', {
    xml: 'permgen/@size',
    noEffect: NO_PERMGEN,
  }),
  'max-permgen-size': text('The largest permanent generation.', {
    xml: 'permgen/@max-size',
    noEffect: NO_PERMGEN,
  }),
  'stack-size': text("The size of each thread's stack.", { xml: 'stack/@size' }),
  'agent-lib': text('What follows -agentlib:.', { xml: 'agent-lib/@value' }),
  'agent-path': text('What follows -agentpath:.', { xml: 'agent-path/@value' }),
  'java-agent': text('What follows -javaagent:.', { xml: 'java-agent/@value' }),
  'jvm-options': options('jvm-options', 'Further options for the JVM.'),
  'environment-variables': {
    type: 'OBJECT',
    description: 'Environment variables for every process of the server.',
    items: text('The value.', { min: 0 }),
    xml: pairs('environment-variables/variable'),
  },
  'launch-command': text('Goes in front of the command, such as nice -n 5.', {
    xml: 'launch-command/@prefix',
  }),
  'module-options': {
    ...options('module-options', 'Options for JBoss Modules.'),
    noEffect: 'A process does not start through JBoss Modules.',
    worksOnWildFly: true,
  },
});

export const GROUP_JVM = jvm(
  'jvm',
  "Settings for the group's processes, on top of the host's jvm of this name.",
);
export const HOST_JVM = jvm(
  'jvms/jvm',
  'Settings for the processes of groups and servers whose jvm has this name.',
);
export const SERVER_JVM = jvm(
  'jvm',
  "Settings for the server's processes, on top of its group's and its host's.",
  {
    'debug-enabled': truth('Whether debug-options are passed.', { expressions: false, restart: 'server' }),
    'debug-options': word('The option that starts a debugger.', { restart: 'server' }),
  },
);

/** The schema has room for one `jvm` in a group or a server. */
export function singleJvmFault(owner: Resource): string | undefined {
  const names = [...childrenOf(owner, 'jvm').keys()];
  return names.length > 1 ? `It can have only one jvm, not ${names.join(' and ')}. Remove one.` : undefined;
}

function jvm(
  path: string,
  description: string,
  further: Readonly<Record<string, AttributeDefinition>> = {},
): ResourceDefinition {
  return {
    type: 'jvm',
    description,
    attributes: { ...ATTRIBUTES, ...further },
    operations: JVM_OPERATIONS,
    xml: {
      path,
      order: [
        'heap',
        'permgen',
        'stack',
        'agent-lib',
        'agent-path',
        'java-agent',
        'jvm-options',
        'environment-variables',
        'launch-command',
        'module-options',
      ],
    },
  };
}

function options(wrapper: string, description: string): AttributeDefinition {
  const items = text('One option.', { min: 0 });
  return { type: 'LIST', description, items, xml: valueList(`${wrapper}/option`, 'value') };
}
