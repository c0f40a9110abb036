// The resources of the management endpoint are no part of any profile, and must never show in one.
import { parseAddress } from '../../../shared/engine/request.ts';
import type { Operation } from '../../../shared/model/operation.ts';
import { isList, isObject, field, type Value } from '../../../shared/values/value.ts';
import { parseXml } from '../../../shared/xml/document.ts';
import { removeChild, replaceChild } from '../../../shared/xml/edit.ts';
import { childrenNamed, sourceOf, type XmlElement } from '../../../shared/xml/element.ts';
import { subsystemName } from '../../../shared/xml/subsystems.ts';
import { ENDPOINT } from '../endpoint.ts';

export const ELYTRON = 'elytron';
export const RESERVED = `The name ${ENDPOINT} is kept for the endpoint through which Reeve manages each server. Choose another.`;

/** The subsystems in a server's XML, by name. */
export function subsystemsIn(serverXml: string): Map<string, string> {
  const [profile] = childrenNamed(parseXml(serverXml, "WildFly's configuration"), 'profile');
  return new Map(
    profile?.children.map((element) => {
      const name = subsystemName(element, profile);
      return [name, sourceOf(name === ELYTRON ? withoutAccount(element) : element)];
    }),
  );
}

export function namesEndpoint({ address, parameters }: Operation): boolean {
  const mentions = (value: Value): boolean =>
    value === ENDPOINT || ((isList(value) || isObject(value)) && Object.values(value).some(mentions));
  return address.some(([, name]) => name === ENDPOINT) || mentions(parameters);
}

/** A read's result without the endpoint's resources: their names, their entries and their matches. */
export function withoutEndpoint(value: Value): Value {
  if (isList(value)) return value.filter((item) => !isOfEndpoint(item)).map(withoutEndpoint);
  if (!isObject(value)) return value;
  const entries = Object.entries(value).filter(([key]) => key !== ENDPOINT);
  return Object.fromEntries(
    entries.map(([key, inner]) => [key, holdsOnlyEndpoint(inner) ? null : withoutEndpoint(inner)]),
  );
}

function isOfEndpoint(item: Value): boolean {
  const address = field(item, 'address');
  return (
    item === ENDPOINT || (isList(address) && parseAddress(address).some(([, name]) => name === ENDPOINT))
  );
}

function holdsOnlyEndpoint(value: Value): boolean {
  return isObject(value) && Object.keys(value).join() === ENDPOINT;
}

function withoutAccount(elytron: XmlElement): XmlElement {
  return elytron.children.reduce((subsystem, wrapper) => {
    const own = wrapper.children.filter(({ attributes }) => attributes.get('name') === ENDPOINT);
    if (own.length === 0) return subsystem;
    return own.length === wrapper.children.length
      ? removeChild(subsystem, wrapper)
      : replaceChild(subsystem, wrapper, own.reduce(removeChild, wrapper));
  }, elytron);
}
