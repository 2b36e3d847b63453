import { toJson } from '../json/to-json.js';
import type { Shape } from '../shape/shape.js';

interface Check {
  /** Zod 4's name for it. */
  readonly check?: string;
  /** Zod 3's name for it. */
  readonly kind?: string;
  readonly value?: unknown;
  readonly minimum?: number;
  readonly maximum?: number;
  readonly inclusive?: boolean;
}

/** A date, bigint or set with its bounds in words. No keyword can bound a string's value, and Zod enforces them. */
export function withBounds(shape: Shape, definition: object): Shape {
  const { checks = [] } = definition as { checks?: (Check & { _zod?: { def: Check } })[] };
  const isDate = 'native' in shape && shape.native === 'date';
  const conditions = checks.flatMap((each) => {
    const { check, kind, value, minimum, maximum, inclusive = true } = each._zod?.def ?? each;
    const bound =
      value === undefined
        ? `${minimum ?? maximum} items`
        : toJson(isDate ? new Date(value as number) : value);
    const text = /^(min|greater)/.test(check ?? kind ?? '')
      ? `${inclusive ? 'at least' : 'more than'} ${bound}`
      : /^(max|less)/.test(check ?? kind ?? '') && `${inclusive ? 'at most' : 'less than'} ${bound}`;
    return text ? { text, holds: () => true } : [];
  });
  return conditions.length > 0 ? { ...shape, conditions } : shape;
}
