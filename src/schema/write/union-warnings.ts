import { type ConcreteShape, resolve, type Shape } from '../shape/shape.js';

/** What a union's author should know of it. Each warning follows the name of the field. */
export function unionWarnings(options: readonly Shape[]): string[] {
  const warnings: string[] = [];
  const all = options.map(resolve);
  if (all.some(({ kind }) => kind === 'array') && all.some((each) => each.kind === 'string' && !each.native))
    warnings.push('takes a string or an array, so an array sent as text stays text. Take an array only');
  const coerced = coercedValue(options);
  if (coerced !== undefined)
    warnings.push(
      `takes ${JSON.stringify(coerced)}, but z.coerce would convert it first. Put that option last`,
    );
  return warnings;
}

/** A fixed value of a union that never reaches its own option, because an earlier one coerces it. */
function coercedValue(options: readonly Shape[]): unknown {
  return options.flatMap((option, index) => {
    const later = option.coerces ? options.slice(index + 1).map(resolve) : [];
    return later.flatMap(fixedValues).filter((value) => isConvertible(value, resolve(option)));
  })[0];
}

function fixedValues(shape: ConcreteShape): readonly unknown[] {
  if (shape.kind === 'enum') return shape.values;
  return shape.kind === 'null' ? [null] : shape.kind === 'boolean' ? [true] : [];
}

function isConvertible(value: unknown, to: ConcreteShape): boolean {
  const type = ('native' in to && to.native) || (to.kind === 'integer' ? 'number' : to.kind);
  if (typeof value === type) return false;
  if (type === 'bigint') return value !== null && Number.isInteger(Number(value));
  if (type === 'date') return !Number.isNaN(new Date(value as string).getTime());
  return type !== 'number' || !Number.isNaN(Number(value));
}
