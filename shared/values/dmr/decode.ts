import { Expression, Property, TypeValue, type Value, VALUE_TYPES } from '../value.ts';
import { LONG_STRING, TAGS } from './tags.ts';

/** Reads WildFly's binary form. A number that no value can hold, such as NaN or a huge integer, becomes text. */
export function fromDmr(bytes: Buffer): Value {
  return new Decoder(bytes).value();
}

class Decoder {
  #at = 0;

  constructor(private readonly bytes: Buffer) {}

  value(): Value {
    const tag = this.#letter();
    switch (tag) {
      case TAGS.UNDEFINED:
        return null;
      case TAGS.BOOLEAN:
        return this.#byte() !== 0;
      case TAGS.INT:
        return this.#take(4).readInt32BE();
      case TAGS.LONG:
        return this.#take(8).readBigInt64BE();
      case TAGS.DOUBLE: {
        const number = this.#take(8).readDoubleBE();
        return Number.isFinite(number) ? number : String(number);
      }
      case TAGS.BIG_INTEGER: {
        const digits = this.#take(this.#count());
        return String(BigInt.asIntN(8 * digits.length, BigInt(`0x0${digits.toString('hex')}`)));
      }
      case TAGS.BIG_DECIMAL:
      case TAGS.STRING:
        return this.#text();
      case LONG_STRING:
        return this.#repeat(() => this.#character()).join('');
      case TAGS.BYTES:
        return new Uint8Array(this.#take(this.#count()));
      case TAGS.EXPRESSION:
        return new Expression(this.#text());
      case TAGS.TYPE: {
        const letter = this.#letter();
        return new TypeValue(VALUE_TYPES.find((type) => TAGS[type] === letter) ?? this.#unknown(letter));
      }
      case TAGS.PROPERTY:
        return new Property(this.#text(), this.value());
      case TAGS.LIST:
        return this.#repeat(() => this.value());
      case TAGS.OBJECT:
        return Object.fromEntries(this.#repeat(() => [this.#text(), this.value()] as const));
      default:
        return this.#unknown(tag);
    }
  }

  #repeat<Item>(read: () => Item): Item[] {
    const items: Item[] = [];
    for (let left = this.#count(); left > 0; left--) items.push(read());
    return items;
  }

  #text(): string {
    const length = this.#take(2).readUInt16BE();
    const end = this.#at + length;
    let text = '';
    while (this.#at < end) text += this.#character();
    return text;
  }

  /** Java encodes each half of a surrogate pair by itself. */
  #character(): string {
    const first = this.#byte();
    if (first < 0x80) return String.fromCharCode(first);
    const second = this.#byte() & 0x3f;
    if (first < 0xe0) return String.fromCharCode(((first & 0x1f) << 6) | second);
    return String.fromCharCode(((first & 0x0f) << 12) | (second << 6) | (this.#byte() & 0x3f));
  }

  #count(): number {
    return this.#take(4).readUInt32BE();
  }

  #letter(): string {
    return String.fromCharCode(this.#byte());
  }

  #byte(): number {
    return this.bytes[this.#at++] ?? this.#cutShort();
  }

  #take(length: number): Buffer {
    if (this.#at + length > this.bytes.length) this.#cutShort();
    return this.bytes.subarray(this.#at, (this.#at += length));
  }

  #cutShort(): never {
    throw new RangeError(`the value is cut short after ${this.bytes.length} bytes`);
  }

  #unknown(tag: string): never {
    throw new RangeError(`byte ${this.#at} is ${JSON.stringify(tag)}, which names no type`);
  }
}
