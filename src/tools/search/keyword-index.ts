import MiniSearch from 'minisearch';
import type { HandledContract } from '../../core/contracts/contract.js';
import { argumentsShape } from '../../schema/arguments-shape.js';
import type { Shape } from '../../schema/shape/shape.js';
import { termsOf } from './terms.js';

/** A tool's words, by where they stand. */
interface Document {
  readonly id: number;
  /** Its names, title and tags: the few words that its author chose to call it by. */
  readonly names: string;
  readonly description: string;
  readonly input: string;
}

/** A query may be a whole pasted message. Its start says what it is about. */
const MAX_QUERY_CHARS = 4000;
/** A schema whose getter makes a new schema each time has no end. */
const MAX_SHAPES = 5000;

/** BM25 over tools' names, descriptions, tags, fields and enum values. */
export class KeywordIndex<C extends HandledContract = HandledContract> {
  readonly #documents = new Map<C, Document>();
  readonly #engine = new MiniSearch<Document>({
    fields: ['names', 'description', 'input'],
    tokenize: termsOf,
    processTerm: (term) => term,
    searchOptions: {
      boost: { names: 2 },
      tokenize: (query) => [...new Set(termsOf(query.slice(0, MAX_QUERY_CHARS)))],
    },
  });
  #nextId = 0;

  /** Makes it hold exactly these contracts. Only those that are new to it are read. */
  hold(contracts: ReadonlySet<C>): this {
    for (const [contract, document] of this.#documents) {
      if (contracts.has(contract)) continue;
      this.#engine.remove(document);
      this.#documents.delete(contract);
    }
    for (const contract of contracts) {
      if (this.#documents.has(contract)) continue;
      const document = toDocument(contract, this.#nextId++);
      this.#engine.add(document);
      this.#documents.set(contract, document);
    }
    return this;
  }

  /** Those of the candidates that share a term with the query, best first. Equals keep their order. */
  rank(query: string, candidates: readonly C[]): C[] {
    const scores = new Map(this.#engine.search(query).map(({ id, score }) => [id, score]));
    return candidates
      .map((contract) => ({ contract, score: scores.get(this.#documents.get(contract)?.id) ?? 0 }))
      .filter(({ score }) => score > 0)
      .sort((a, b) => b.score - a.score)
      .map(({ contract }) => contract);
  }
}

function toDocument(contract: HandledContract, id: number): Document {
  const { name, title, tags = [] } = contract.tool || {};
  return {
    id,
    names: [...new Set([contract.name, name, title, ...tags])].join(' '),
    description: contract.description ?? '',
    input: inputWords(contract).join(' '),
  };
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
