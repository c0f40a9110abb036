import { isUtf8 } from 'node:buffer';
import { Refusal } from '../errors.ts';

export interface DecodedText {
  /** Without a byte order mark. Line ends are as in the file. */
  readonly text: string;
  /** Whether the encoding holds every character. If not, only ASCII is sure to fit. */
  readonly unicode: boolean;
  /** Text in the file's own encoding, with its byte order mark. Refuses a character that does not fit. */
  readonly encode: (text: string) => Uint8Array;
}

/**
 * Reads text as editors save it. A byte order mark or the look of UTF-16 decides first, then the
 * encoding that the file declares, if any. Otherwise it is UTF-8 where it can be, else Latin-1.
 */
export function decodeText(bytes: Uint8Array, declared?: string): DecodedText {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const start = buffer.toString('hex', 0, 4);
  if (start === 'fffe0000' || start === '0000feff') throw new Refusal('it is UTF-32. Save it as UTF-8.');
  if (start.startsWith('efbbbf')) return utf8(buffer.subarray(3), BOM);
  if (start.startsWith('fffe')) return utf16(buffer.subarray(2), 'little', BOM);
  if (start.startsWith('feff')) return utf16(buffer.subarray(2), 'big', BOM);
  if (buffer[0] && buffer[1] === 0) return utf16(buffer, 'little', '');
  if (buffer[0] === 0 && buffer[1]) return utf16(buffer, 'big', '');
  if (declared !== undefined && !/^utf-?(8|16)/i.test(declared)) return declaredEncoding(buffer, declared);
  return isUtf8(buffer) ? utf8(buffer, '') : (mixed(buffer) ?? latin1(buffer));
}

/** Like `decodeText`, with the file's name in a refusal. */
export function decodeFile(bytes: Uint8Array, fileName: string, declared?: string): DecodedText {
  try {
    return decodeText(bytes, declared);
  } catch (error) {
    throw error instanceof Refusal ? new Refusal(`${fileName} cannot be read: ${error.message}`) : error;
  }
}

/** The line end that a text uses. */
export function newlineOf(text: string): string {
  return /\r\n?|\n/.exec(text)?.[0] ?? '\n';
}

/** A character as Unicode names it, such as `U+00E9`. */
export function codePointName(character: string): string {
  return `U+${(character.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, '0')}`;
}

const BOM = '\uFEFF';

function utf8(body: Buffer, mark: string): DecodedText {
  if (!isUtf8(body)) throw new Refusal('it is marked as UTF-8 but has other bytes. Save it again as UTF-8.');
  return { text: body.toString('utf8'), unicode: true, encode: (text) => Buffer.from(mark + text) };
}

function utf16(body: Buffer, endian: 'little' | 'big', mark: string): DecodedText {
  if (body.length % 2 !== 0) throw new Refusal('it is UTF-16 and ends in half a character. Is it cut short?');
  const ordered = (bytes: Buffer): Buffer => (endian === 'big' ? Buffer.from(bytes).swap16() : bytes);
  return {
    text: ordered(body).toString('utf16le'),
    unicode: true,
    encode: (text) => ordered(Buffer.from(mark + text, 'utf16le')),
  };
}

/** What Windows keeps at 0x80 to 0x9F, where Latin-1 has only control codes. Node 20 decodes these wrongly. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8DŽ\x8F\x90‘’“”•–—˜™š›œ\x9DžŸ';

function latin1Character(byte: number): string {
  return WINDOWS_1252[byte - 0x80] ?? String.fromCharCode(byte);
}

function latin1(body: Buffer): DecodedText {
  const upperHalf = Array.from({ length: 0x80 }, (_, index) => 0x80 + index);
  const spellings = new Map(upperHalf.map((byte) => [latin1Character(byte), String.fromCharCode(byte)]));
  return {
    text: body.toString('latin1').replace(/[\x80-\x9F]/g, (code) => latin1Character(code.charCodeAt(0))),
    unicode: false,
    encode: encoderOf(spellings, 'Latin-1'),
  };
}

const UTF8_SEQUENCE_OR_BYTE =
  /[\xC2-\xDF][\x80-\xBF]|[\xE0-\xEF][\x80-\xBF]{2}|[\xF0-\xF4][\x80-\xBF]{3}|[\x80-\xFF]/g;

/** UTF-8 into which an editor has put some Latin-1. A line keeps its bytes for as long as it keeps its text. */
function mixed(body: Buffer): DecodedText | undefined {
  const raw = body.toString('latin1');
  // Text that is all Latin-1 has next to none of these sequences.
  if (!/[\xC3-\xC5\xD0\xD1][\x80-\xBF]|[\xE0-\xEF][\x80-\xBF]{2}/.test(raw)) return undefined;
  const decode = (units: string): string => {
    const bytes = Buffer.from(units, 'latin1');
    return isUtf8(bytes) ? bytes.toString() : Array.from(bytes, latin1Character).join('');
  };
  const text = raw.replace(UTF8_SEQUENCE_OR_BYTE, decode);
  const lines = new Map(
    raw.split(/[\r\n]/).map((line) => [line.replace(UTF8_SEQUENCE_OR_BYTE, decode), line]),
  );
  const spell = (line: string): string => lines.get(line) ?? Buffer.from(line).toString('latin1');
  const encode = (next: string): Buffer => Buffer.from(next.replace(/[^\r\n]+/g, spell), 'latin1');
  return body.equals(encode(text)) ? { text, unicode: false, encode } : undefined;
}

/** Node cannot encode legacy encodings, so each character's bytes are learnt from the file itself. */
function declaredEncoding(body: Buffer, name: string): DecodedText {
  const spellings = new Map<string, string>();
  const encode = encoderOf(spellings, name);
  try {
    const decoder = new TextDecoder(name, { fatal: true });
    if (decoder.encoding === 'windows-1252') return latin1(body);
    let text = '';
    let start = 0;
    for (let end = 1; end <= body.length; end++) {
      const character = decoder.decode(body.subarray(end - 1, end), { stream: true });
      if (character === '') continue;
      spellings.set(character, body.toString('latin1', start, end));
      text += character;
      start = end;
    }
    if (body.equals(encode(text))) return { text, unicode: false, encode };
  } catch {
    // An unknown encoding and bytes that do not fit a known one have the same remedy.
  }
  throw new Refusal(`it declares the encoding ${name}, and cannot be kept intact in it. Save it as UTF-8.`);
}

/** `spellings` gives the bytes of each character outside ASCII, one code unit a byte. */
function encoderOf(spellings: ReadonlyMap<string, string>, name: string): DecodedText['encode'] {
  const spell = (character: string): string => {
    const bytes = spellings.get(character);
    if (bytes === undefined) throw new Refusal(`${codePointName(character)} cannot be written in ${name}.`);
    return bytes;
  };
  return (text) => Buffer.from(text.replace(/\P{ASCII}/gu, spell), 'latin1');
}
