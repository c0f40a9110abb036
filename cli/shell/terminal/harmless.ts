// eslint-disable-next-line no-control-regex -- an escape character is what begins a colour code
const COLOUR_CODE = /\x1b\[[\d;]*m/g;

// Control characters can move the cursor or set the clipboard, and direction marks can reorder a line.
const HARMFUL = /[^\P{Cc}\n\t]|[\u202a-\u202e\u2066-\u2069]/gu;

/** Text that a terminal shows and never obeys. Colours are dropped, and other controls are spelt out. */
export function harmless(text: string): string {
  return text
    .replace(COLOUR_CODE, '')
    .replaceAll('\r\n', '\n')
    .replace(HARMFUL, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

export function harmlessLine(text: string): string {
  return harmless(text).replace(/[\n\t]/g, ' ');
}
