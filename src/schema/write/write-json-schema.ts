import { formatPath } from '../../core/contracts/errors.js';
import type { JsonSchema } from '../json/json-schema.js';
import { setOwn } from '../json/values.js';
import { aliasesOf, portableKey } from '../shape/portable-names.js';
import {
  type ArrayShape,
  allowsNull,
  alternatives,
  annotation,
  type Choices,
  type ConcreteShape,
  type EnumShape,
  type Field,
  isAskedFor,
  isOpen,
  isPlainRecord,
  nullMeansOmitted,
  type ObjectShape,
  resolve,
  type Shape,
} from '../shape/shape.js';
import { type Dialect, LEFT_OUT, STANDARD } from './dialects.js';
import { expected, oneOfTargets } from './expected.js';
import { unionWarnings } from './union-warnings.js';
import { isCompound, validValues, writeEnum } from './write-enum.js';
import { annotate } from './write-notes.js';

/** A schema in one dialect, and what was learnt while writing it. */
export interface Written {
  readonly schema: JsonSchema;
  /** Why this schema cannot be strict, if it cannot. */
  readonly nonStrictReason: string | undefined;
  /** Things that the author would want to know. */
  readonly warnings: readonly string[];
  /** The live targets whose current state the schema shows. */
  readonly choices: readonly Choices[];
}

/** Writing shared shapes out in full can grow exponentially, so past this size a shallower copy is written. */
const MAX_NODES = 20_000;
const DEPTHS = [64, 12, 8, 5, 3, 1];

/** Writes a shape as JSON Schema in a dialect. */
export function writeJsonSchema(shape: Shape, dialect: Dialect): Written {
  for (const maxDepth of DEPTHS) {
    const writer = new Writer(shape, dialect, maxDepth);
    const written = writer.document();
    if (!writer.isTooLarge) return written;
  }
  throw new TypeError(`its schema has over ${MAX_NODES} parts. Split it into smaller contracts`);
}

class Writer {
  readonly #root: Shape;
  readonly #dialect: Dialect;
  readonly #maxDepth: number;
  readonly #path: string[] = [];
  /** The objects and arrays being written, with the path at which each was entered. */
  readonly #entered = new Map<Shape, string>();
  readonly #definitions = new Map<Shape, string>();
  readonly #warnings = new Set<string>();
  readonly #choices = new Set<Choices>();
  #nonStrictReason: string | undefined;
  #nodes = 0;

  constructor(root: Shape, dialect: Dialect, maxDepth: number) {
    this.#root = root;
    this.#dialect = dialect;
    this.#maxDepth = maxDepth;
  }

  get isTooLarge(): boolean {
    return this.#nodes > MAX_NODES;
  }

  document(): Written {
    const schema = this.#write(this.#root);
    const $defs: Record<string, JsonSchema> = {};
    // Writing one definition may add another, which this loop then reaches.
    for (const [shape, name] of this.#definitions) $defs[name] = this.#write(shape);
    if (this.#definitions.size > 0) schema.$defs = $defs;
    return {
      schema,
      nonStrictReason: this.#nonStrictReason,
      warnings: [...this.#warnings],
      choices: [...this.#choices],
    };
  }

  #write(shape: Shape): JsonSchema {
    if (++this.#nodes > MAX_NODES) return {};
    const concrete = resolve(shape);
    const phrases: string[] = [];
    if (concrete.kind !== 'object' && concrete.kind !== 'array') {
      return this.#annotate(this.#leaf(concrete, phrases), shape, phrases);
    }
    const isDefined = this.#entered.size > 0 && this.#definitions.has(concrete);
    if (isDefined || this.#entered.has(concrete) || this.#entered.size >= this.#maxDepth)
      return this.#repeat(shape, concrete);
    this.#entered.set(concrete, this.#here());
    const schema =
      concrete.kind === 'object' ? this.#object(concrete, phrases) : this.#array(concrete, phrases);
    this.#entered.delete(concrete);
    return this.#annotate(schema, shape, phrases);
  }

  #annotate(schema: JsonSchema, shape: Shape, phrases: string[]): JsonSchema {
    const { $ref, ...notes } = annotate(schema, shape, this.#dialect, phrases);
    if (notes.anyOf && this.#dialect.bareUnions) return bareUnion(notes);
    // OpenAI refuses any keyword beside `$ref`.
    return $ref && Object.keys(notes).length > 0 ? { anyOf: [{ $ref }], ...notes } : schema;
  }

  #leaf(shape: Exclude<ConcreteShape, ObjectShape | ArrayShape>, phrases: string[]): JsonSchema {
    switch (shape.kind) {
      case 'union':
        return this.#union(alternatives(shape));
      case 'enum':
        return this.#enum(shape, phrases);
      case 'choice':
        this.#choices.add(shape.source);
        phrases.push(oneOfTargets(shape.source.current));
        return writeEnum([...shape.source.current.keys()], this.#dialect, []);
      case 'any':
        this.#ruleOutStrict('takes any value');
        return {};
      case 'never':
        return this.#union([]);
      default:
        return { type: shape.kind };
    }
  }

  /** Writes an object or array that is already being written, or that lies too deep: as a `$ref`, or left open. */
  #repeat(shape: Shape, concrete: ObjectShape | ArrayShape): JsonSchema {
    const description = shape.kind === 'reference' ? shape.description : undefined;
    if (this.#dialect.recursion === 'references') {
      const name = this.#definitions.get(concrete) ?? `shape${this.#definitions.size + 1}`;
      this.#definitions.set(concrete, name);
      const pointer = { $ref: `#/$defs/${name}` };
      return description ? { anyOf: [pointer], description } : pointer;
    }
    const first = this.#entered.get(concrete);
    this.#ruleOutStrict(first ? 'is recursive' : 'is nested too deeply');
    const phrase = first ? `(same structure as ${first})` : `(${expected(concrete)})`;
    const open =
      concrete.kind === 'array'
        ? { type: 'array', items: {} }
        : { type: 'object', additionalProperties: true };
    return { ...open, description: description ? `${description} ${phrase}` : phrase };
  }

  #union(options: readonly Shape[]): JsonSchema {
    const kinds = options.map(resolve);
    if (options.length === 0) {
      this.#ruleOutStrict('accepts no value');
      return this.#dialect === STANDARD
        ? { not: {} }
        : { type: 'null', description: 'No value is accepted.' };
    }
    // As pairs, a record could not be told from the array beside it.
    if (
      kinds.some(({ kind }) => kind === 'array') &&
      kinds.some((each) => each.kind === 'object' && isOpen(each))
    )
      this.#ruleOutStrict('is a record or an array');
    for (const warning of unionWarnings(options)) this.#warnings.add(`${this.#here()} ${warning}`);
    const anyOf = options.map((option) => this.#write(option));
    return anyOf.length === 1 ? (anyOf[0] as JsonSchema) : { anyOf };
  }

  #enum(shape: EnumShape, phrases: string[]): JsonSchema {
    const values = validValues(shape);
    if (values.length === 0) return this.#union([]);
    if (values.some(isCompound)) this.#ruleOutStrict('lists objects as its allowed values');
    return writeEnum(values, this.#dialect, phrases);
  }

  #array({ prefix, items }: ArrayShape, phrases: string[]): JsonSchema {
    const hasRest = resolve(items).kind !== 'never';
    if (prefix.length === 0) return { type: 'array', items: this.#write(items) };
    const positions = prefix.map((position) => this.#write(position));
    if (this.#dialect === STANDARD)
      return { type: 'array', prefixItems: positions, items: hasRest && this.#write(items) };
    const order = [...prefix.map((position) => annotation(position, 'description') ?? expected(position))];
    phrases.push(
      `in this order: ${order.join(', ')}${hasRest ? `, then any number of: ${expected(items)}` : ''}`,
    );
    const all = hasRest ? [...positions, this.#write(items)] : positions;
    const anyOf = [...new Map(all.map((schema) => [JSON.stringify(schema), schema])).values()];
    return { type: 'array', items: anyOf.length === 1 ? anyOf[0] : { anyOf } };
  }

  #object(shape: ObjectShape, phrases: string[]): JsonSchema {
    const isRoot = this.#entered.size === 1 && shape === resolve(this.#root);
    if (this.#dialect.records === 'pairs' && isPlainRecord(shape) && !isRoot) {
      const fields = new Map([
        ['key', { shape: shape.keys ?? { kind: 'string' }, required: true }],
        ['value', { shape: shape.rest, required: true }],
      ] satisfies [string, Field][]);
      return { type: 'array', items: this.#write({ kind: 'object', fields }) };
    }
    const schema = this.#fields(shape);
    if (!takesOtherKeys(shape))
      return this.#dialect.closesObjects ? { ...schema, additionalProperties: false } : schema;
    this.#ruleOutStrict('takes keys that it does not declare');
    const keys = shape.keys && resolve(shape.keys);
    if (keys && (keys.kind !== 'string' || keys.rules)) phrases.push(`each key ${expected(keys)}`);
    return { ...schema, additionalProperties: resolve(shape.rest).kind === 'any' || this.#write(shape.rest) };
  }

  #fields(shape: ObjectShape): JsonSchema {
    const keepsKeys = this.#dialect === STANDARD;
    const properties: Record<string, JsonSchema> = {};
    const required: string[] = [];
    for (const [key, field] of shape.fields) {
      const concrete = resolve(field.shape);
      if (concrete.kind === 'choice') this.#choices.add(concrete.source);
      if (!isAskedFor(field)) continue;
      const name = keepsKeys ? key : portableKey(key);
      const rivals = keepsKeys ? [] : (aliasesOf(shape).portable.get(name) ?? []);
      if (rivals.length > 1) {
        throw new TypeError(
          `the fields "${rivals.join('" and "')}" of ${this.#here()} would both be sent as "${name}". Rename one`,
        );
      }
      this.#path.push(key);
      const schema = this.#write(field.shape);
      this.#path.pop();
      const isRequired = field.required || concrete.kind === 'choice';
      const requiresAll = !isRequired && this.#dialect.optionals === 'null';
      setOwn(properties, name, requiresAll ? withOmittedOption(schema, field.shape) : schema);
      if (isRequired || requiresAll) required.push(name);
    }
    const listsRequired = required.length > 0 || this.#dialect.optionals === 'null';
    return { type: 'object', properties, ...(listsRequired && { required }) };
  }

  #ruleOutStrict(reason: string): void {
    this.#nonStrictReason ??= `${this.#here()} ${reason}`;
  }

  #here(): string {
    return formatPath(this.#path) || 'the input';
  }
}

/** A record whose keys are an enum has no room for others once each is a field. */
function takesOtherKeys(shape: ObjectShape): shape is ObjectShape & { rest: Shape } {
  const keys = shape.keys && resolve(shape.keys);
  return (
    isOpen(shape) && !(keys?.kind === 'enum' && keys.values.every((key) => shape.fields.has(String(key))))
  );
}

/** A union with nothing beside `anyOf`. Its annotations move into its first option. */
function bareUnion({ anyOf, ...notes }: JsonSchema): JsonSchema {
  const options = (anyOf as JsonSchema[]).flatMap((option) => (option.anyOf as JsonSchema[]) ?? option);
  const first = options.find(({ type }) => type !== 'null') ?? {};
  const description = [notes.description, first.description].filter(Boolean).join(' ');
  Object.assign(first, notes, description && { description });
  return { anyOf: options };
}

/** An optional field in a dialect that requires every field: it gains an option that means "left out". */
function withOmittedOption({ description, title, ...schema }: JsonSchema, shape: Shape): JsonSchema {
  const options = (schema.anyOf as JsonSchema[] | undefined) ?? [schema];
  const omitted = nullMeansOmitted(shape) ? { type: 'null' } : { type: 'string', enum: [LEFT_OUT] };
  const anyOf = allowsNull(shape) && nullMeansOmitted(shape) ? options : [...options, omitted];
  return { anyOf, ...(title !== undefined && { title }), ...(description && { description }) };
}
