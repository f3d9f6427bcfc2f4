import { type Code, type Label, Token } from './code.ts';

/** No token takes more bytes than this. */
const LONGEST_TOKEN = 10;

/** Turns code into the bytes of the binary format. */
export class Writer {
  length = 0;
  /** Offsets of the branches that are rarely taken. */
  readonly unlikely: number[] = [];
  private bytes = new Uint8Array(1024);
  private readonly depths = new Map<Label, number>();
  private depth = 0;

  get written(): Uint8Array<ArrayBuffer> {
    return this.bytes.subarray(0, this.length);
  }

  write(code: readonly Code[]): this {
    for (let index = 0; index < code.length; index++) {
      const item = code[index];
      if (this.length + LONGEST_TOKEN > this.bytes.length) this.reserve(LONGEST_TOKEN);
      if (typeof item === 'number') {
        if (item < 0) this.unsigned(~item);
        else this.bytes[this.length++] = item;
      } else if (item instanceof Token) this.token(item);
      else this.write(item);
    }
    return this;
  }

  /** Appends what some other writers hold, after their length. */
  sized(...parts: readonly Writer[]): this {
    const size = parts.reduce((sum, { length }) => sum + length, 0);
    this.reserve(LONGEST_TOKEN + size);
    this.unsigned(size);
    for (const part of parts) {
      this.bytes.set(part.written, this.length);
      this.length += part.length;
    }
    return this;
  }

  private reserve(more: number): void {
    if (this.length + more <= this.bytes.length) return;
    const larger = new Uint8Array(Math.max(2 * this.length, this.length + more));
    larger.set(this.written);
    this.bytes = larger;
  }

  private token({ kind, operand }: Token): void {
    if (kind === 'signed') this.signed(operand as number);
    else if (kind === 'depth') this.unsigned(this.depth - (this.depths.get(operand as Label) as number));
    else if (kind === 'unlikely') this.unlikely.push(this.length);
    else if (kind === 'end') {
      this.depth--;
      this.bytes[this.length++] = 0x0b;
    } else {
      this.depth++;
      if (operand) this.depths.set(operand as Label, this.depth);
    }
  }

  private unsigned(value: number): void {
    for (; value >= 0x80; value >>>= 7) this.bytes[this.length++] = value | 0x80;
    this.bytes[this.length++] = value;
  }

  private signed(value: number): void {
    for (; value < -64 || value >= 64; value = Math.floor(value / 128)) this.bytes[this.length++] = value | 0x80;
    this.bytes[this.length++] = value & 0x7f;
  }
}
