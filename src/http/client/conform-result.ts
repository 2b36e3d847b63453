import type { Context } from '../../core/contracts/context.js';
import { invalid } from '../../core/contracts/errors.js';
import { AlreadyParsed } from '../../core/pipeline/invoke-handler.js';
import { reportFailure } from '../../core/pipeline/report.js';
import { isRecord } from '../../core/setup/is-record.js';
import { decode, fits } from '../../schema/decode/decode.js';
import { ownShape } from '../../schema/read/shape-of.js';
import { allowsNull, type Shape, variantsOf } from '../../schema/shape/shape.js';
import { isWrite } from '../wire/binding.js';
import { acceptedShape, childShape, isScalar } from '../wire/inspect-shape.js';
import { isAboutLargeNumber } from '../wire/large-numbers.js';
import { lenientShape } from './lenient-shape.js';

const REVIVE = { revive: true, undeclared: 'keep' } as const;

/** Prepares a reply's JSON for the contract's output schema, which parses it next. */
export function conformResult(ctx: Context, json: unknown): unknown {
  const { output } = ctx.contract;
  if (!output) return json;
  const imported = ownShape(output);
  return imported ? forJsonSchema(ctx, imported, json) : forZod(ctx, acceptedShape(output), json);
}

/** Makes dates, bigints, sets and maps. What does not fit is left as it came, for Zod to refuse. */
function forZod({ contract }: Context, shape: Shape, json: unknown): unknown {
  const first = decode(shape, json, REVIVE);
  if (first.issues.length === 0) return first.value;
  const { value, issues } = decode(shape, withoutOptionalNulls(shape, json), REVIVE);
  const tooLarge = issues.find((issue) => isAboutLargeNumber(issue, json));
  if (!tooLarge) return value;
  const message = 'is too large for a number to hold exactly. Declare it as z.bigint() or z.string()';
  throw invalid('output', contract.name, [{ path: tooLarge.path, message }]);
}

/**
 * Other people's servers stray from their documents, so a reply that does not match is passed on and `onError`
 * is told. A write has happened whatever its reply says. A read must at least fit the lenient shape.
 */
function forJsonSchema(ctx: Context, shape: Shape, json: unknown): unknown {
  const { name, http } = ctx.contract;
  const { issues } = decode(shape, json, { undeclared: 'keep', rules: true });
  if (issues.length === 0) return json;
  const isRead = !isWrite(http?.method);
  if (isRead && !fits(lenientShape(shape), json)) return json;
  reportFailure(invalid('output', name, issues), ctx);
  return new AlreadyParsed(isRead ? withoutOptionalNulls(shape, json) : json);
}

/** Many servers write a field that has no value as null, where the schema only lets it be left out. */
function withoutOptionalNulls(shape: Shape, json: unknown): unknown {
  if (typeof json !== 'object' || isScalar(shape)) return json;
  if (Array.isArray(json))
    return json.map((item, index) => withoutOptionalNulls(childShape(shape, index), item));
  if (!isRecord(json)) return json;
  const isOnlyOptional = (key: string): boolean =>
    !allowsNull(childShape(shape, key)) &&
    variantsOf(shape).some(
      (variant) => variant.kind === 'object' && variant.fields.get(key)?.required === false,
    );
  return Object.fromEntries(
    Object.entries(json)
      .filter(([key, value]) => value !== null || !isOnlyOptional(key))
      .map(([key, value]) => [key, withoutOptionalNulls(childShape(shape, key), value)]),
  );
}
