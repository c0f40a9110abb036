/** What to do about the slips that people make most, by the words that fast-xml-parser has for them. */
const ADVICE: readonly (readonly [RegExp, string])[] = [
  [/^char '&'/, 'Write it as &amp;, in a URL too.'],
  [/^Tag '<{6}/, 'It looks like the mark of a merge conflict: settle that first.'],
  [/^Attribute .* is without value/, 'Put the value in straight quotes, as in name="value".'],
  [/^XML declaration allowed only/, 'Remove what stands before <?xml, blank lines too.'],
];

/** A sentence to put behind the validator's message, or nothing. */
export function adviceOn(message: string): string {
  const [, advice] = ADVICE.find(([pattern]) => pattern.test(message)) ?? [];
  return advice === undefined ? '' : ` ${advice}`;
}
