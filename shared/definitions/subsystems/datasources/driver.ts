import { addOperation } from '../../../engine/writes.ts';
import type { OperationDefinition, ResourceDefinition } from '../../../model/definition.ts';
import type { Value } from '../../../values/value.ts';
import { textOf } from '../../../xml/drafts.ts';
import { type Layout, withAttribute } from '../../../xml/edit.ts';
import type { XmlElement } from '../../../xml/element.ts';
import type { XmlCodec } from '../../../xml/mapping.ts';
import { textAt } from '../../../xml/text-codecs.ts';
import { integer, ownName, text, truth, word } from '../../attributes.ts';

const UNSAVED = { readOnly: true, xml: false, noEffect: 'A file has no place for it.' } as const;

/** A file has the module and its slot in one attribute, as `module:slot`. */
const MODULE: XmlCodec = {
  covers: ['@module'],
  read: (element) => moduleOf(element).name,
  write: (element, name, layout) => withModule(element, [name, moduleOf(element).slot], layout),
};

const SLOT: XmlCodec = {
  covers: [],
  read: (element) => moduleOf(element).slot,
  write: (element, slot, layout) => withModule(element, [moduleOf(element).name, slot], layout),
};

/** A colon inside an expression belongs to that. */
const WITH_SLOT = /^((?:\$\{[^}]*\}|\$(?!\{)|[^:$])+):(.+)$/s;

const DRIVER: ResourceDefinition = {
  type: 'jdbc-driver',
  description: 'A JDBC driver in a WildFly module. A process brings its own, or gets a deployed JAR.',
  attributes: {
    'driver-name': ownName('The name that datasources refer to.'),
    'driver-module-name': text('The module.', {
      required: true,
      readOnly: true,
      check: (name) =>
        WITH_SLOT.test(textOf(name) ?? '') ? "the part behind the colon goes into 'module-slot'" : undefined,
      xml: MODULE,
    }),
    'driver-major-version': integer('The major version.', { readOnly: true, xml: '@major-version' }),
    'driver-minor-version': integer('The minor version.', { readOnly: true, xml: '@minor-version' }),
    'driver-class-name': text('The Driver class.', { readOnly: true, xml: textAt('driver-class') }),
    'driver-datasource-class-name': text('The DataSource class.', {
      readOnly: true,
      xml: textAt('datasource-class'),
    }),
    'driver-xa-datasource-class-name': text('The XADataSource class.', {
      readOnly: true,
      xml: textAt('xa-datasource-class'),
    }),
    'module-slot': text("The module's slot.", { readOnly: true, xml: SLOT }),
    'deployment-name': word('The deployment that has the driver.', UNSAVED),
    'jdbc-compliant': truth('Whether it passes the JDBC tests.', { ...UNSAVED, expressions: false }),
    profile: text('The profile that it belongs to.', UNSAVED),
  },
  xml: {
    path: 'datasources/drivers/driver',
    order: ['driver-class', 'xa-datasource-class', 'datasource-class'],
  },
};

export const JDBC_DRIVER: ResourceDefinition = {
  ...DRIVER,
  operations: { add: takingName(addOperation(DRIVER)) },
};

/** Scripts repeat the name in the address as `driver-name`, which older versions of WildFly demand. */
function takingName(add: OperationDefinition): OperationDefinition {
  return {
    ...add,
    parameters: { ...add.parameters, 'driver-name': word('The name in its address, once more.') },
    run: (at, given) =>
      add.run(at, Object.fromEntries(Object.entries(given).filter(([name]) => name !== 'driver-name'))),
  };
}

function moduleOf({ attributes }: XmlElement): { name: string | null; slot: string | null } {
  const whole = attributes.get('module') ?? null;
  const [, name = whole, slot = null] = WITH_SLOT.exec(whole ?? '') ?? [];
  return { name, slot };
}

function withModule(element: XmlElement, parts: readonly Value[], layout: Layout): XmlElement {
  return withAttribute(element, 'module', parts.map(textOf).filter(Boolean).join(':'), layout);
}
