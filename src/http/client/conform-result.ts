import type { Context } from '../../core/contracts/context.js';
import { invalid } from '../../core/contracts/errors.js';
import { reportFailure } from '../../core/pipeline/report.js';
import { AlreadyParsed } from '../../core/pipeline/steps.js';
import { decode, fits } from '../../schema/decode/decode.js';
import { ANY, reference, resolve, type Shape } from '../../schema/shape/shape.js';
import { isWrite } from '../wire/binding.js';

const opened = new WeakMap<Shape, Shape>();

/**
 * Lets a reply past a JSON Schema that someone else's server has drifted from, and tells `onError`. A write has
 * happened whatever its reply says. A read must keep its structure, but servers add to their enums all the time.
 */
export function allowingDrift(shape: Shape, reply: unknown, ctx: Context): unknown {
  const { name, http } = ctx.contract;
  const { issues } = decode(shape, reply, { undeclared: 'keep', rules: true });
  if (issues.length === 0 || !(isWrite(http?.method) || fits(withOpenEnums(shape), reply))) return reply;
  reportFailure(invalid('output', name, issues), ctx);
  return new AlreadyParsed(reply);
}

function withOpenEnums(given: Shape): Shape {
  const shape = resolve(given);
  const open = (): Shape => {
    if (shape.kind === 'enum') return ANY;
    // Without the condition of `oneOf`, since its options may now overlap.
    if (shape.kind === 'union') return { kind: 'union', options: shape.options.map(withOpenEnums) };
    if (shape.kind === 'array') return { ...shape, items: withOpenEnums(shape.items) };
    if (shape.kind !== 'object') return shape;
    const fields = [...shape.fields].map(
      ([key, field]) => [key, { ...field, shape: withOpenEnums(field.shape) }] as const,
    );
    return { ...shape, fields: new Map(fields), rest: shape.rest && withOpenEnums(shape.rest) };
  };
  if (!opened.has(shape)) opened.set(shape, reference(open));
  return opened.get(shape) as Shape;
}
