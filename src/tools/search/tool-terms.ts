import { type HandledContract, toolOptionsOf } from '../../core/contracts/contract.js';
import { argumentsShape } from '../../schema/arguments-shape.js';
import type { Shape } from '../../schema/shape/shape.js';
import { type Document, toField } from './bm25.js';
import { termsOf } from './terms.js';

/** A schema whose getter makes a new schema each time has no end. */
const MAX_SHAPES = 5000;

/** The one index: a contract is read at its first search, for every caller and every transport. */
const index = new WeakMap<HandledContract, Document>();

/** The terms that a tool is found by. Those of its names, title and tags count double. */
export function documentOf(contract: HandledContract): Document {
  const known = index.get(contract);
  if (known) return known;
  const { name, title, tags = [] } = toolOptionsOf(contract);
  const names = new Set([contract.name, name, title, ...tags]);
  const document = [
    toField(termsOf([...names].join(' ')), 2),
    toField(termsOf(contract.description ?? '')),
    toField(termsOf(inputWords(contract).join(' '))),
  ];
  index.set(contract, document);
  return document;
}

/** The field names, descriptions and enum values of an input, at any depth. */
function inputWords(contract: HandledContract): unknown[] {
  const words: unknown[] = [];
  try {
    const shapes = new Set([argumentsShape(contract).shape]);
    for (const shape of shapes) {
      words.push([shape.title, shape.description]);
      if (shape.kind === 'object') words.push([...shape.fields.keys()]);
      if (shape.kind === 'enum') words.push(shape.values.filter((value) => typeof value !== 'object'));
      if (shapes.size < MAX_SHAPES) for (const part of partsOf(shape)) shapes.add(part);
    }
  } catch {
    // An input that JSON cannot carry is reported when its tool is offered. It must not stop a search for others.
  }
  return words.flat();
}

function partsOf(shape: Shape): readonly Shape[] {
  switch (shape.kind) {
    case 'reference':
      return [shape.target()];
    case 'union':
      return shape.options;
    case 'array':
      return [...shape.prefix, shape.items];
    case 'object':
      return [...[...shape.fields.values()].map((field) => field.shape), shape.keys, shape.rest].filter(
        (part) => part !== undefined,
      );
    default:
      return [];
  }
}
