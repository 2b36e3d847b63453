import type { SchemaObject } from '../json/json-schema.js';
import { intersect } from '../shape/intersect.js';
import type { Condition, Shape } from '../shape/shape.js';
import { linkReferences, referencedBy } from './link-references.js';
import { conditionalKeys, listOf, type Read } from './read-conditions.js';
import { readKeywords } from './read-keywords.js';
import { readUnevaluated, unevaluatedAsAdditional } from './unevaluated.js';

/** Reads a JSON Schema from anywhere, from draft 4 to 2020-12. It throws on a broken one. */
export function readJsonSchema(document: unknown): Shape {
  return readKeywords(linkReferences(document), {
    isFromZod: false,
    referencedBy,
    complete,
    unevaluatedAsAdditional,
    conditionalKeys,
  });
}

/** Adds the rules that Zod's own documents never need. */
function complete(shape: Shape, node: SchemaObject, read: Read): Shape {
  const conditions = readUnevaluated(node, read);
  if (node.oneOf) conditions.push(atMostOneOf(listOf(node.oneOf).map(read), node.nullable === true));
  return conditions.length > 0 ? intersect(shape, { kind: 'any', conditions }) : shape;
}

/** The part of `oneOf` that `anyOf` lacks. A model is not told of it, since options rarely overlap. */
function atMostOneOf(options: readonly Shape[], isNullable: boolean): Condition {
  return {
    message: 'must fit only one of its forms',
    holds: (value, fits) =>
      (isNullable && value === null) || options.filter((option) => fits(option, value)).length <= 1,
  };
}
