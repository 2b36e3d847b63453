import { ignoreOverride, zodToJsonSchema } from 'zod-to-json-schema';
import type { Schema } from '../../core/contracts/schema.js';
import { NEVER, reference, type Shape } from '../shape/shape.js';
import {
  type Conversion,
  coerces,
  dateTimeRules,
  fieldsIn,
  literalsOf,
  mapOf,
  marked,
  mixedVersions,
  type Node,
  refuseUnlessJson,
  setOf,
  standIn,
  steadyDefault,
  type TimeOptions,
  unionOf,
} from './conversion.js';
import { withBounds } from './native-bounds.js';
import { shapeOf } from './shape-of.js';

type Zod3 = Schema & { _def: Zod3Definition };

interface Zod3Definition {
  typeName: string;
  valueType: Schema;
  keyType: Schema;
  schema: Schema;
  innerType: Zod3;
  options: Zod3[];
  value?: unknown;
  effect?: { type: string };
  checks?: ({ kind: string } & TimeOptions)[];
  unknownKeys?: string;
  catchall?: { _def: Zod3Definition };
  defaultValue(): unknown;
}

/** A `zod/v3` schema as JSON Schema, with each type that JSON lacks marked for adjustment. */
export function convertZod3(schema: Schema, conversion: Conversion): unknown {
  const { side } = conversion;
  return zodToJsonSchema(schema as never, {
    pipeStrategy: side,
    effectStrategy: 'input',
    override: (definition, { currentPath }) => {
      const def = definition as Zod3Definition;
      const at = fieldsIn(currentPath, conversion);
      // The converter would leave the field out.
      if (!def.typeName) throw mixedVersions(at);
      const inner = (part: Schema): Shape => reference(() => shapeOf(part, side, at));
      const native = (shape: Shape) =>
        conversion.adjust({ description: definition.description }, standIn(shape));
      if (def.typeName === 'ZodDate') return native(withBounds({ kind: 'string', native: 'date' }, def));
      if (def.typeName === 'ZodBigInt') return native(withBounds({ kind: 'string', native: 'bigint' }, def));
      if (def.typeName === 'ZodVoid') return native(NEVER);
      if (def.typeName === 'ZodSet') return native(setOf(inner(def.valueType)));
      if (def.typeName === 'ZodMap') return native(mapOf(inner(def.keyType), inner(def.valueType)));
      if (def.typeName === 'ZodLiteral' && (typeof def.value === 'bigint' || def.value == null))
        return native(literalsOf([def.value]));
      // The converter writes a union of primitives in one go, and a bigint in it as an integer.
      if (def.typeName === 'ZodUnion' && def.options.some((option) => isBigint(option) || coerces(option)))
        return native(unionOf(def.options, inner));
      if (def.typeName === 'ZodNullable' && isBigint(def.innerType))
        return native({ kind: 'union', options: [inner(def.innerType), { kind: 'null' }] });
      if (side === 'input') refuseUnlessJson(def.typeName, at);
      return side === 'output' && def.effect?.type === 'transform' ? {} : ignoreOverride;
    },
    postProcess: (json, definition) => {
      const [node, def] = [json as Node | undefined, definition as Zod3Definition];
      if (!node) return json;
      // The converter closes an object that only strips, and repair must tell the two apart.
      if (def.unknownKeys === 'strip' && def.catchall?._def.typeName === 'ZodNever')
        delete node.additionalProperties;
      const time = def.checks?.find(({ kind }) => kind === 'datetime');
      if (time?.local || time?.precision != null) Object.assign(node, dateTimeRules(time));
      // Repair can move a time into UTC only if it knows that no other zone is taken.
      else if (time && !time.offset) node.pattern ??= '^.*Z$';
      if (def.typeName === 'ZodDefault') node.default = steadyDefault(def.defaultValue);
      if (def.effect?.type === 'preprocess')
        conversion.adjust(node, marked('lenient', conversion, def.schema));
      if (def.typeName === 'ZodCatch' && side === 'input')
        conversion.adjust(node, marked('catches', conversion, def.innerType));
      return json;
    },
  });
}

function isBigint({ _def }: Zod3): boolean {
  return _def.typeName === 'ZodBigInt' || typeof _def.value === 'bigint';
}
