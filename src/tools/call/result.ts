import { type Contract, type ModelFile, toolOptionsOf } from '../../core/contracts/contract.js';
import type { Schema } from '../../core/contracts/schema.js';
import { decode } from '../../schema/decode/decode.js';
import { toJson, wellFormed } from '../../schema/json/to-json.js';
import { hasOwnShape, ownShape, shapeOf } from '../../schema/read/shape-of.js';
import type { Shape } from '../../schema/shape/shape.js';
import { fitsIn, sizeOf, truncateJson, truncateText } from './truncate.js';

/** What a command answers. */
const COMMAND_DONE = 'Command executed successfully';

/** The default of `maxResultChars`. */
export const MAX_RESULT_CHARS = 32_000;
/** Any less would leave no room for the result beside the note that it was cut. */
export const LEAST_RESULT_CHARS = 300;

/** The model's copy of a result. */
export interface ModelResult {
  /** Text, or any other JSON value. With a note, it is `{ result, note }` or text that ends in the note. */
  readonly value: unknown;
  readonly files: readonly ModelFile[];
  /** Whether an adopted tool gave it as a failure. */
  readonly isError?: boolean;
  /** The same in the form that an adopted tool gave it, unless it has been cut or has gained a note. */
  readonly original?: unknown;
}

/** A result, or one item of a stream, as JSON. It never throws. */
export function resultAsJson({ kind, output }: Contract, result: unknown): unknown {
  if (kind === 'command') return COMMAND_DONE;
  const json = toJson(result);
  const shape = output && shapeToTrimBy(output);
  return shape ? decode(shape, json, { undeclared: 'drop' }).value : json;
}

const trimming = new WeakMap<Schema, Shape | false>();

/** A Zod object has dropped its undeclared fields by now, but a JSON Schema lets them pass. */
function shapeToTrimBy(output: Schema): Shape | false {
  let shape = trimming.get(output);
  if (shape === undefined) {
    shape = ownShape(output) ?? (hasOwnShape(output) && shapeOf(output, 'output'));
    trimming.set(output, shape);
  }
  return shape;
}

/** Shapes and caps a result for the model. It throws only if the contract's `toModel` or `files` does. */
export function forModel(
  contract: Contract,
  json: unknown,
  maxChars: number,
  note?: string,
  isError?: boolean,
): ModelResult {
  const { toModel, files: filesOf } = toolOptionsOf(contract);
  const files = filesOf?.(json as never) ?? [];
  const shown = toModel ? toJson(toModel(json as never)) : withoutFiles(json ?? null, files);
  const whole = withNote(shown, note && wellFormed(note));
  if (typeof whole === 'string' ? whole.length <= maxChars : fitsIn(whole, maxChars))
    return { value: whole, files };

  const cutNote = `The call ${isError ? 'failed' : 'succeeded'}. Its result has ${lengthOf(shown)} characters and is cut to ${maxChars}; brackets say what is missing.`;
  const notes = note ? `${truncateText(wellFormed(note), maxChars / 4)} ${cutNote}` : cutNote;
  const room = maxChars - sizeOf(withNote(null, notes));
  return {
    value: withNote(typeof shown === 'string' ? truncateText(shown, room) : truncateJson(shown, room), notes),
    files,
  };
}

function withNote(result: unknown, note: string | undefined): unknown {
  if (!note) return result;
  return typeof result === 'string' ? `${result}\n\n[${note}]` : { result, note };
}

function lengthOf(value: unknown): number {
  return typeof value === 'string' ? value.length : sizeOf(value);
}

/** The model gets a file as a file, and has no use for its base64 as well. */
function withoutFiles(json: unknown, files: readonly ModelFile[]): unknown {
  if (files.length === 0) return json;
  const contents = new Set(files.map(({ data }) => data));
  return JSON.parse(JSON.stringify(json, (_key, part) => (contents.has(part) ? '[attached]' : part)));
}
