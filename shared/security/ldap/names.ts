const SPECIALS = /[*()\\\0]/g;
/** One `type=value` of a DN, and the separator behind it. */
const PART = /\s*([^=,+]+?)\s*=\s*((?:\\.|[^\\,+])*)([,+]|$)/gsy;

/** Fills `{0}` and `{1}` in one pass, escaped as in RFC 4515, so that no value is ever read as syntax. */
export function fillFilter(filter: string, name: string, dn = ''): string {
  return filter.replace(/\{([01])\}/g, (_, index) =>
    (index === '0' ? name : dn).replace(SPECIALS, (special) => `\\${Buffer.from(special).toString('hex')}`),
  );
}

/** The leftmost value of that type in a DN of RFC 4514. */
export function valueInDn(dn: string, type: string): string | undefined {
  const part = [...dn.matchAll(PART)].find((found) => found[1]?.toLowerCase() === type.toLowerCase());
  return part?.[2]?.replace(/((?:\\[0-9a-f]{2})+)|\\(.)| +$/gis, (_, hex?: string, plain?: string) =>
    hex ? Buffer.from(hex.replaceAll('\\', ''), 'hex').toString() : (plain ?? ''),
  );
}

/** An entry with several names is known by the same one, whichever was typed. */
export function chiefName(dn: string, attribute: string, names: readonly string[]): string | undefined {
  const own = valueInDn(dn, attribute)?.toLowerCase();
  return names.find((name) => name.toLowerCase() === own) ?? names.toSorted()[0];
}
