import { isRecord } from '../../core/setup/is-record.js';
import type { JsonSchema } from '../json/json-schema.js';

/** The quantities that providers put limits on, for one schema. */
export interface Measures {
  depth: number;
  properties: number;
  enumValues: number;
  /** Of property names, definition names and enum values. */
  characters: number;
  /** Of the longest enum that has over 250 values. */
  largeEnumCharacters: number;
  optionalFields: number;
  unionFields: number;
}

const LARGE_ENUM = 250;

/** Measures a schema that `writeJsonSchema` wrote. */
export function measure(root: JsonSchema): Measures {
  const total: Measures = {
    depth: 0,
    properties: 0,
    enumValues: 0,
    characters: 0,
    largeEnumCharacters: 0,
    optionalFields: 0,
    unionFields: 0,
  };
  const visit = (schema: JsonSchema, depth: number): void => {
    const isContainer = schema.type === 'object' || schema.type === 'array';
    const inside = isContainer ? depth + 1 : depth;
    total.depth = Math.max(total.depth, inside);
    if (Array.isArray(schema.enum)) {
      const characters = schema.enum.join('').length;
      total.enumValues += schema.enum.length;
      total.characters += characters;
      if (schema.enum.length > LARGE_ENUM)
        total.largeEnumCharacters = Math.max(total.largeEnumCharacters, characters);
    }
    if (schema.anyOf) total.unionFields++;
    for (const key of Object.keys(schema.properties ?? {})) {
      total.properties++;
      total.characters += key.length;
      if (!schema.required?.includes(key)) total.optionalFields++;
    }
    const parts = [
      schema.items,
      schema.anyOf,
      Object.values(schema.properties ?? {}),
      Object.values(schema.$defs ?? {}),
    ];
    for (const part of parts.flat()) if (isRecord(part)) visit(part, inside);
  };
  visit(root, 0);
  return total;
}
