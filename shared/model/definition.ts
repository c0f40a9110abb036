import type { Value, ValueObject, ValueType } from '../values/value.ts';
import type { XmlAttributeMapping, XmlResourceMapping } from '../xml/mapping.ts';
import type { Address } from './address.ts';
import type { Action, Answer } from './operation.ts';
import type { Resource } from './resource.ts';
import type { Scope } from './scope.ts';

/** What a value must be like: an attribute, an operation's parameter, or a part of either. */
export interface ValueDefinition {
  readonly type: ValueType;
  readonly description: string;
  readonly required?: boolean;
  readonly default?: Value;
  /** Whether `${…}` may stand for the value. */
  readonly expressions?: boolean;
  /** Bounds of a number, or of the length of a string or a list. */
  readonly min?: number;
  readonly max?: number;
  readonly allowed?: readonly string[];
  /** Says what is wrong with a literal value of the right type, if anything. */
  readonly check?: (value: Value) => string | undefined;
  /** Each item of a LIST, or each value of an OBJECT with free keys. */
  readonly items?: ValueDefinition;
  /** The fields of an OBJECT with fixed keys. */
  readonly fields?: Readonly<Record<string, ValueDefinition>>;
  /** Siblings that cannot be set together with this one. */
  readonly alternatives?: readonly string[];
  readonly sensitive?: boolean;
  /** Clients send it in several shapes, so it reaches its operation as it came, whatever its type. */
  readonly unconverted?: boolean;
  /** Why the setting is kept but does nothing. Whoever sets it is told. */
  readonly noEffect?: string;
  /** `noEffect` holds only on the `process` runtime. */
  readonly worksOnWildFly?: boolean;
}

export interface AttributeDefinition extends ValueDefinition {
  /** The value, or each item of it, names a child of the domain's root with this type. */
  readonly references?: string;
  /** The name under which `read-attribute-group` reads it with others. */
  readonly group?: string;
  /** What must restart for a change to take effect. */
  readonly restart?: 'server' | 'host';
  /** Set by `add` or by an operation of its own, never by `write-attribute`. */
  readonly readOnly?: boolean;
  /** Shown only with `include-runtime`, and never stored. */
  readonly runtime?: boolean;
  /** A runtime attribute that is described as a measurement. */
  readonly metric?: boolean;
  /** Kept in the tree for Reeve's own use, and shown by no operation. */
  readonly hidden?: boolean;
  /** Computes the value, which is then read-only and not stored. */
  readonly read?: (place: Place) => Value | Promise<Value>;
  readonly xml?: XmlAttributeMapping;
}

/** A resource in its surroundings. */
export interface Place {
  /** The domain's root. On a host, its own model hangs below it at `/host=NAME`. */
  readonly tree: Resource;
  readonly address: Address;
  readonly resource: Resource;
  readonly definition: ResourceDefinition;
  readonly scope: Scope;
  /** The resource is computed by a `list`, its own or an ancestor's, and so cannot be changed. */
  readonly view?: boolean;
}

export interface OperationResult extends Answer {
  /** The new root. Absent where the model stays as it is. */
  readonly tree?: Resource;
  /** The file that `tree` was read from, which is to take the place of the saved one. */
  readonly text?: Uint8Array;
  readonly actions?: readonly Action[];
}

/**
 * `read` changes nothing. `write` returns a tree or actions, runs in a transaction, and may be run
 * more than once. `runtime` acts at once, takes no lock and cannot be rolled back.
 */
export type OperationKind = 'read' | 'write' | 'runtime';

/**
 * What a role must be allowed at an operation's address. `operate` changes what runs, and `configure` what is
 * stored. The `sensitive` ones are for roles that may handle secrets, and `superuser` is for that role alone.
 */
export type AccessRule =
  'read' | 'operate' | 'configure' | 'read-sensitive' | 'configure-sensitive' | 'superuser';

export interface OperationDefinition {
  readonly description: string;
  readonly kind: OperationKind;
  /** Needed unless `shared/access/rules.ts` has a rule for its name. With neither, only a SuperUser may run it. */
  readonly access?: AccessRule;
  readonly parameters?: Readonly<Record<string, ValueDefinition>>;
  readonly reply?: ValueDefinition;
  /** Answers from the declaration alone, so the resource need not exist. */
  readonly describes?: boolean;
  /** Finds what its address names by itself, so the resource need not exist, and may be `*`. */
  readonly addressOnly?: boolean;
  /** A read that is described as asking the running system, not the model. */
  readonly runtimeOnly?: boolean;
  /** Its parameter `name` names an attribute, or a part of one. */
  readonly onAttribute?: boolean;
  /** Asks hosts itself, so it runs where the request came in. Under `/host=`, its place is only declared. */
  readonly gathers?: boolean;
  /** What must happen once however often a request is run, such as a download. `run` gets its result. */
  readonly prepare?: (parameters: ValueObject, scope: Scope) => Promise<ValueObject>;
  /**
   * Parameters arrive checked, converted to their types, and with their defaults. An `add` gets no
   * defaults, since they are not stored, and its place holds an empty resource.
   */
  readonly run: (place: Place, parameters: ValueObject) => OperationResult | Promise<OperationResult>;
}

/** The one declaration of a kind of resource. Validation, descriptions and XML derive from it. */
export interface ResourceDefinition {
  readonly type: string;
  /** Set where the definition is for one name only. It then wins over a sibling for any name. */
  readonly name?: string;
  readonly description: string;
  readonly attributes: Readonly<Record<string, AttributeDefinition>>;
  readonly children?: readonly ResourceDefinition[];
  /** Operations beside the global ones. One with a global operation's name replaces it. */
  readonly operations?: Readonly<Record<string, OperationDefinition>>;
  /** Has no `add` and no `remove`. */
  readonly fixed?: boolean;
  /** For Reeve's own use. It is reached by its exact name, and no description, listing or advice has it. */
  readonly hidden?: boolean;
  /** The resource's own name must be that of a child of the domain's root with this type. */
  readonly nameReferences?: string;
  /** Makes these resources a read-only view, computed with all below them, and never stored. */
  readonly list?: (parent: Place) => ReadonlyMap<string, Resource>;
  /** Says what is wrong with a resource as a whole, once every step of a change is applied. */
  readonly check?: (resource: Resource, address: Address, tree: Resource) => string | undefined;
  readonly xml?: XmlResourceMapping;
}
