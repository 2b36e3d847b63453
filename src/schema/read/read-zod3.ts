import type { Schema } from '../../core/contracts/schema.js';
import { intersect } from '../shape/intersect.js';
import { ANY, type Field, NEVER, reference, referenceTo, type Shape } from '../shape/shape.js';
import { withDefault } from './with-default.js';
import {
  assertJsonType,
  constantDefault,
  type FieldPath,
  literalsOf,
  mapOf,
  mixedVersionsError,
  type Side,
  setOf,
  withBounds,
} from './zod-shapes.js';
import { type Check, readNumberChecks, readStringChecks } from './zod3-checks.js';

interface Zod3 {
  readonly _def: Definition;
  isOptional(): boolean;
}

/** The fields of every type's definition in one. Each type has only its own. */
interface Definition
  extends Record<'innerType' | 'type' | 'schema' | 'keyType' | 'valueType' | 'catchall', Zod3>,
    Record<'left' | 'right' | 'in' | 'out', Zod3>,
    Record<'minLength' | 'maxLength' | 'exactLength', { value: number } | null> {
  typeName?: string;
  description?: string;
  coerce?: boolean;
  checks: Check[];
  value: unknown;
  values: string[] | Record<string, string | number>;
  options: Zod3[];
  items: Zod3[];
  rest: Zod3 | null;
  effect: { type: string };
  unknownKeys: string;
  shape(): Record<string, Zod3>;
  getter(): Zod3;
  defaultValue(): unknown;
}

/** Reads a `zod/v3` schema. On the input side, a type that JSON cannot carry throws. */
export function readZod3(root: Schema, side: Side): Shape {
  const shapes = new Map<object, Shape>();

  function read(schema: Zod3, path: FieldPath): Shape {
    if (!schema._def?.typeName) throw mixedVersionsError(path);
    const { description, getter } = schema._def;
    // `.describe()` copies a lazy schema, and only the getter shows that it is the same one.
    const identity = getter ?? schema;
    if (!shapes.has(identity)) {
      const whileReading = reference(() => shapes.get(identity) as Shape);
      shapes.set(identity, whileReading);
      shapes.set(identity, readType(schema._def, path));
    }
    const shape = shapes.get(identity) as Shape;
    if (!description || description === shape.description) return shape;
    return shape.kind === 'object' || shape.kind === 'array'
      ? { ...referenceTo(shape), description }
      : { ...shape, description };
  }

  function readType(def: Definition, path: FieldPath): Shape {
    const inner = (part: Zod3): Shape => read(part, path);
    switch (def.typeName) {
      case 'ZodString':
        return readStringChecks(def.checks);
      case 'ZodNumber':
        return readNumberChecks(def.checks);
      case 'ZodBoolean':
        return { kind: 'boolean' };
      case 'ZodNull':
        return { kind: 'null' };
      case 'ZodDate':
        return withBounds({ kind: 'string', native: 'date' }, def);
      case 'ZodBigInt':
        return withBounds({ kind: 'string', native: 'bigint' }, def);
      case 'ZodNever':
      case 'ZodUndefined':
      case 'ZodVoid':
        return NEVER;
      case 'ZodLiteral':
        return literalsOf([def.value]);
      case 'ZodEnum':
      case 'ZodNativeEnum':
        return literalsOf(enumValues(def.values));
      case 'ZodObject':
        return readObject(def, path);
      case 'ZodRecord':
        return { kind: 'object', fields: new Map(), keys: inner(def.keyType), rest: inner(def.valueType) };
      case 'ZodMap':
        return mapOf(inner(def.keyType), inner(def.valueType));
      case 'ZodSet':
        return setOf(inner(def.valueType));
      case 'ZodArray': {
        const [least, most] = [def.exactLength ?? def.minLength, def.exactLength ?? def.maxLength];
        const rules = { ...(least && { minItems: least.value }), ...(most && { maxItems: most.value }) };
        return { kind: 'array', prefix: [], items: inner(def.type), ...((least || most) && { rules }) };
      }
      case 'ZodTuple': {
        const rules = { minItems: def.items.length, ...(!def.rest && { maxItems: def.items.length }) };
        return {
          kind: 'array',
          prefix: def.items.map(inner),
          items: def.rest ? inner(def.rest) : NEVER,
          rules,
        };
      }
      case 'ZodUnion':
      case 'ZodDiscriminatedUnion':
        return unionOf(
          def.options.map((each) => (each._def.coerce ? { ...inner(each), coerces: true } : inner(each))),
        );
      case 'ZodIntersection':
        return intersect(inner(def.left), inner(def.right));
      case 'ZodNullable': {
        // zod/v3 copies a description to the wrapper, and it would be sent twice.
        const option = inner(def.innerType);
        const isCopied = option.description !== undefined && option.description === def.description;
        return {
          kind: 'union',
          options: [isCopied ? { ...option, description: undefined } : option, { kind: 'null' }],
        };
      }
      case 'ZodOptional':
      case 'ZodReadonly':
        return inner(def.innerType);
      case 'ZodBranded':
        return inner(def.type);
      case 'ZodLazy':
        return inner(def.getter());
      case 'ZodPipeline':
        return inner(side === 'input' ? def.in : def.out);
      case 'ZodDefault':
        return withDefault(referenceTo(inner(def.innerType)), constantDefault(def.defaultValue));
      case 'ZodCatch':
        return { ...referenceTo(inner(def.innerType)), hasCatch: side === 'input' };
      case 'ZodEffects':
        if (def.effect.type === 'preprocess')
          return { ...referenceTo(inner(def.schema)), hasPreprocess: true };
        return def.effect.type === 'transform' && side === 'output' ? ANY : inner(def.schema);
      default:
        if (side === 'input') assertJsonType(String(def.typeName), path);
        return def.typeName === 'ZodPromise' ? inner(def.type) : ANY;
    }
  }

  function readObject({ shape, catchall, unknownKeys }: Definition, path: FieldPath): Shape {
    const fields = new Map<string, Field>();
    for (const [key, field] of Object.entries(shape()))
      fields.set(key, { shape: read(field, [...path, key]), required: !takesUndefined(field) });
    if (catchall._def.typeName !== 'ZodNever')
      return { kind: 'object', fields, rest: { ...read(catchall, path) } };
    if (unknownKeys === 'strip') return { kind: 'object', fields, stripsUnknownKeys: true };
    return { kind: 'object', fields, rest: unknownKeys === 'strict' ? NEVER : { kind: 'any' } };
  }

  return read(root as unknown as Zod3, []);
}

function takesUndefined(schema: Zod3): boolean {
  try {
    return schema.isOptional();
  } catch {
    // It got as far as the user's own code, which is async or threw. Zod will judge a call that omits it.
    return true;
  }
}

/** A numeric TypeScript enum also maps each number back to its name, which is no value of it. */
function enumValues(values: Definition['values']): unknown[] {
  return Array.isArray(values)
    ? values
    : Object.values(values).filter((value) => typeof values[value] !== 'number');
}

/** A union of plain literals is one enum, which is shorter to send and can serve as a discriminator. */
function unionOf(options: Shape[]): Shape {
  const values = options.map(
    (each) => each.kind === 'enum' && !each.native && !each.description && each.values,
  );
  return values.every(Array.isArray) ? literalsOf([...new Set(values.flat())]) : { kind: 'union', options };
}
