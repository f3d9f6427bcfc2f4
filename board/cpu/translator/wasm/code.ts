/**
 * WebAssembly instructions as a tree. A number is a byte of the binary format, or from `unsigned` a longer integer. An
 * array is a sequence, so an expression is its operands followed by its opcode. Branches name their labels; writer.ts
 * works out the depths.
 */
export type Code = number | Token | readonly Code[];

export type Label = object;

/** What opens or closes a block, names a label, marks the next branch as unlikely, or is a signed integer. */
export class Token {
  constructor(
    readonly kind: 'open' | 'end' | 'depth' | 'unlikely' | 'signed',
    readonly operand?: Label | number,
  ) {}
}

export enum Type {
  I32 = 0x7f,
  I64 = 0x7e,
  F32 = 0x7d,
  F64 = 0x7c,
  V128 = 0x7b,
  Void = 0x40,
}

/** Below 2^31. */
export const unsigned = (value: number): number => (value < 0x80 ? value : ~value);
/** Exact up to 2^53. */
const signed = (value: number): Code => (value >= -64 && value < 64 ? value & 0x7f : new Token('signed', value));

/** An operand: code that leaves a value, or a constant. */
export type Value = readonly Code[] | number;

export const NOTHING: Code = [];
export const END = new Token('end');
const UNLIKELY = new Token('unlikely');
const open = (opcode: number, type: Type, label?: Label): Code => [new Token('open', label), opcode, type];
const depth = (label: Label): Token => new Token('depth', label);

/** Code that leaves a value. */
export type Expression = readonly Code[];

/** Makes instructions from their opcodes, for operands of one type. */
interface Operators {
  push(value: Value): Expression;
  unary(opcode: Code): (a: Value) => Expression;
  binary(opcode: Code): (a: Value, b: Value) => Expression;
  store(opcode: Code, align: number): (base: Value, offset: number, value: Value) => Expression;
}

function operators(constant: (value: number) => Expression): Operators {
  const push = (value: Value): Expression => (typeof value === 'number' ? constant(value) : value);
  return {
    push,
    unary:
      (opcode: Code) =>
      (a: Value): Expression => [push(a), opcode],
    binary:
      (opcode: Code) =>
      (a: Value, b: Value): Expression => [push(a), push(b), opcode],
    store:
      (opcode: Code, align: number) =>
      (base: Value, offset: number, value: Value): Expression => [
        word(base),
        push(value),
        opcode,
        align,
        unsigned(offset),
      ],
  };
}

const constant32 = (value: number): Expression => [0x41, signed(value | 0)];
const constant64 = (value: number): Expression => [0x42, signed(value)];
const constantFloat = (value: number): Expression => [0x44, ...new Uint8Array(Float64Array.of(value).buffer)];

/** How to make operators for each type, for emitters that need more than those below. */
export const I32 = operators(constant32);
export const I64 = operators(constant64);
export const F64 = operators(constantFloat);
const word = I32.push;

export const loader =
  (opcode: Code, align: number) =>
  (base: Value, offset = 0): Expression => [word(base), opcode, align, unsigned(offset)];

// prettier-ignore
export const i32 = {
  const: constant32,
  eqz: I32.unary(0x45), eq: I32.binary(0x46), ne: I32.binary(0x47),
  lt: I32.binary(0x48), ltu: I32.binary(0x49), gt: I32.binary(0x4a), gtu: I32.binary(0x4b),
  le: I32.binary(0x4c), ge: I32.binary(0x4e), geu: I32.binary(0x4f),
  clz: I32.unary(0x67), ctz: I32.unary(0x68),
  add: I32.binary(0x6a), sub: I32.binary(0x6b), mul: I32.binary(0x6c),
  div: I32.binary(0x6d), divu: I32.binary(0x6e),
  and: I32.binary(0x71), or: I32.binary(0x72), xor: I32.binary(0x73),
  shl: I32.binary(0x74), shr: I32.binary(0x75), shru: I32.binary(0x76), rotr: I32.binary(0x78),
  wrap: I64.unary(0xa7), extend8: I32.unary(0xc0), extend16: I32.unary(0xc1),
  load: loader(0x28, 2), load8: loader(0x2c, 0), load8u: loader(0x2d, 0), load16: loader(0x2e, 1), load16u: loader(0x2f, 1),
  store: I32.store(0x36, 2), store8: I32.store(0x3a, 0), store16: I32.store(0x3b, 1),
};

// prettier-ignore
export const i64 = {
  const: constant64,
  eq: I64.binary(0x51), ne: I64.binary(0x52), lt: I64.binary(0x53), ge: I64.binary(0x59),
  add: I64.binary(0x7c), sub: I64.binary(0x7d), mul: I64.binary(0x7e),
  and: I64.binary(0x83), or: I64.binary(0x84), xor: I64.binary(0x85), shl: I64.binary(0x86), shr: I64.binary(0x87),
  extend: I32.unary(0xac), extendu: I32.unary(0xad),
  load: loader(0x29, 3), store: I64.store(0x37, 3),
};

export const f64 = { add: F64.binary(0xa0), from: I32.unary(0xb7), load: loader(0x2b, 3), store: F64.store(0x39, 3) };

const simd = (opcode: number): Code => [0xfd, unsigned(opcode)];

/** Four words at once: a cache line, or the tags of a set. */
// prettier-ignore
export const v128 = {
  load: loader(simd(0), 4), loadSplat: loader(simd(9), 2), store: I32.store(simd(11), 4),
  eq: I32.binary(simd(55)), and: I32.binary(simd(78)), xor: I32.binary(simd(81)),
  anyTrue: I32.unary(simd(83)), bitmask: I32.unary(simd(164)),
};

/** A local variable. As a value, it is the code that reads it. */
export type Local = readonly [get: 0x20, index: number];

export const local = (index: number): Local => [0x20, unsigned(index)];
/** A number is taken as a 32-bit constant. */
export const set = (target: Local, value: Value): Expression => [word(value), 0x21, target[1]];
export const tee = (target: Local, value: Value): Expression => [word(value), 0x22, target[1]];

export const select = (condition: Value, yes: Value, no: Value): Expression => [
  word(yes),
  word(no),
  word(condition),
  0x1b,
];
/** Evaluates one of its operands twice. */
export const max = (a: Value, b: Value): Expression => select(i32.gt(a, b), a, b);

/** Each lasts until an END. */
export const begin = (label: Label, type = Type.Void): Code => open(0x02, type, label);
export const beginLoop = (label: Label): Code => open(0x03, Type.Void, label);
export const block = (label: Label, body: Code): Expression => [begin(label), body, END];
export const loop = (label: Label, body: Code): Expression => [beginLoop(label), body, END];

export function when(condition: Value, then: Code, otherwise?: Code, type = Type.Void): Expression {
  return [word(condition), open(0x04, type), then, otherwise === undefined ? [] : [0x05, otherwise], END];
}

/** `when`, with a hint that keeps the rare case out of the way of the usual one. */
export function rarely(condition: Value, then: Code, otherwise?: Code, type = Type.Void): Expression {
  return when([word(condition), UNLIKELY], then, otherwise, type);
}

export const br = (label: Label): Expression => [0x0c, depth(label)];
export const brIf = (label: Label, condition: Value): Expression => [word(condition), 0x0d, depth(label)];
export const brRarely = (label: Label, condition: Value): Expression => brIf(label, [word(condition), UNLIKELY]);

/** The last label also takes every index past the end. */
export function brTable(index: Value, labels: readonly Label[]): Expression {
  return [word(index), 0x0e, unsigned(labels.length - 1), labels.map(depth)];
}

export const call = (index: number, ...operands: Value[]): Expression => [operands.map(word), 0x10, unsigned(index)];
export const returns = (value: Code): Expression => [value, 0x0f];
export const UNREACHABLE = 0x00;
