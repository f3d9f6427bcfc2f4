import { type Code, local, type Local, type Type, unsigned } from './code.ts';
import { Writer } from './writer.ts';

export interface Signature {
  readonly parameters: readonly Type[];
  readonly results: readonly Type[];
}

/** The parameters and other locals of a function that is being written. */
export class Locals {
  readonly parameters: readonly Local[];
  readonly declared: Type[] = [];

  constructor(readonly signature: Signature) {
    this.parameters = signature.parameters.map((_, index) => local(index));
  }

  add(type: Type): Local {
    return local(this.parameters.length + this.declared.push(type) - 1);
  }
}

export interface WasmFunction {
  readonly name: string;
  readonly signature: Signature;
  readonly declarations: Writer;
  readonly body: Writer;
}

/** Imports come from `env`, with the memory as `memory`. Functions are numbered imports first, and all are exported. */
export interface WasmModule {
  readonly imports: Readonly<Record<string, Signature>>;
  readonly functions: readonly WasmFunction[];
  /** The signature of what the imported `table` holds. It is type 0, for call_indirect. */
  readonly table?: Signature;
}

const vector = (items: readonly Code[]): Code => [unsigned(items.length), items];
const text = (name: string): Code => vector(Array.from(name, (letter) => letter.charCodeAt(0)));
const functionType = ({ parameters, results }: Signature): Code => [0x60, vector(parameters), vector(results)];

enum Section {
  Custom = 0,
  Type = 1,
  Import = 2,
  Function = 3,
  Export = 7,
  Code = 10,
}

/** `code` follows what `body` already holds. */
export function writeFunction(name: string, locals: Locals, code: Code, body = new Writer()): WasmFunction {
  const declarations = new Writer().write([vector(locals.declared.map((type) => [1, type]))]);
  return { name, signature: locals.signature, declarations, body: body.write([code, 0x0b]) };
}

/** The binary format of a module. */
export function assembleModule({ imports, functions, table }: WasmModule): Uint8Array<ArrayBuffer> {
  const imported = Object.entries(imports);
  const first = table ? 1 : 0;
  const signatures = [...(table ? [table] : []), ...Object.values(imports), ...functions.map((f) => f.signature)];
  const module = new Writer().write([0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0]);
  const section = (id: Section, contents: Code): void => void module.write([id]).sized(new Writer().write([contents]));

  section(Section.Type, vector(signatures.map(functionType)));
  section(
    Section.Import,
    vector([
      [text('env'), text('memory'), 0x02, 0x00, 1],
      ...(table ? [[text('env'), text('table'), 0x01, 0x70, 0x00, 1]] : []),
      ...imported.map(([name], index) => [text('env'), text(name), 0x00, first + index]),
    ]),
  );
  section(Section.Function, vector(functions.map((_, index) => unsigned(first + imported.length + index))));
  section(
    Section.Export,
    vector(functions.map(({ name }, index) => [text(name), 0x00, unsigned(imported.length + index)])),
  );
  // An engine that does not know branch hints skips them.
  const hints = functions.map(({ declarations, body }, index) => [
    unsigned(imported.length + index),
    vector(body.unlikely.map((at) => [unsigned(declarations.length + at), 1, 0])),
  ]);
  section(Section.Custom, [text('metadata.code.branch_hint'), vector(hints)]);
  const code = new Writer().write([unsigned(functions.length)]);
  for (const { declarations, body } of functions) code.sized(declarations, body);
  return module.write([Section.Code]).sized(code).written;
}
