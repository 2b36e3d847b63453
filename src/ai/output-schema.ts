import type { Contract } from '../core/contracts/contract.js';
import type { JsonSchema } from '../schema/json/json-schema.js';
import { plainJsonSchema } from '../schema/plain-json-schema.js';
import { reshapesResult } from '../tools/adopted.js';

/** Whether the form of a tool's result is known. A reshaped result's schema would describe what is hidden. */
export function hasResultSchema(contract: Contract): boolean {
  return (contract.kind === 'command' || !!contract.output) && !reshapesResult(contract);
}

/** The JSON Schema of what a tool's `execute` resolves to. */
export function resultSchema({ kind, output }: Contract): JsonSchema {
  if (!output) return { type: 'string' };
  const schema = plainJsonSchema(output, 'output');
  if (kind !== 'stream') return schema;
  const { $defs, ...item } = schema;
  return { type: 'array', items: item, ...($defs !== undefined && { $defs }) };
}
