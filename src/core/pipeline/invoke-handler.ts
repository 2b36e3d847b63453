import { isThenable } from '../async/is-thenable.js';
import type { Context } from '../contracts/context.js';
import type { Contract } from '../contracts/contract.js';
import { invalid, isAbort } from '../contracts/errors.js';
import { type ParseResult, parserFor } from '../contracts/parse.js';
import type { CallContext } from './call-context.js';
import { reportSuppressed } from './report.js';
import { type Step, toStep } from './steps.js';

const ALREADY_PARSED = Symbol.for('tool-mediator.alreadyParsed');

/** A handler or listener of any contract. */
export type AnyHandler = (input: unknown, ctx: Context) => unknown;

/** A handler's result, or one item of it, that a remote mediator has parsed by the same schema. */
export class AlreadyParsed {
  /** A marker instead of `instanceof`, which fails when a bundler has loaded the package twice. */
  readonly [ALREADY_PARSED] = true;

  constructor(readonly value: unknown) {}
}

/** Calls a handler and parses what it returns or yields. */
export function invokeHandler(contract: Contract, handler: AnyHandler): Step {
  const parse = contract.output && parserFor(contract.output);
  const dataOrThrow = (result: ParseResult): unknown => {
    if (!result.success) throw invalid('output', contract.name, result.error.issues);
    return result.data;
  };
  const parseOutput = (value: unknown): unknown => {
    if (!parse) return contract.kind === 'command' ? undefined : value;
    if ((value as AlreadyParsed | undefined)?.[ALREADY_PARSED] === true)
      return (value as AlreadyParsed).value;
    const result = parse(value);
    return result instanceof Promise ? result.then(dataOrThrow) : dataOrThrow(result);
  };
  if (contract.kind === 'stream') return (ctx) => emitItems(handler, parseOutput, ctx);
  const changesResult = parse || contract.kind === 'command';
  return toStep(function callHandler(ctx) {
    ctx.abortSignal?.throwIfAborted();
    const result = handler(ctx.input, ctx);
    if (!changesResult) return result;
    return isThenable(result) ? result.then(parseOutput) : parseOutput(result);
  });
}

async function emitItems(
  handler: AnyHandler,
  parseOutput: (item: unknown) => unknown,
  ctx: CallContext,
): Promise<void> {
  const { signal } = ctx;
  let readerWantsMore: boolean | undefined = true;
  signal.throwIfAborted();
  try {
    const items = (await handler(ctx.input, ctx)) as AsyncIterable<unknown> | undefined;
    if (items == null)
      throw new TypeError(`The handler of ${ctx.contract.name} must yield items: use async function*.`);
    for await (const item of items) {
      signal.throwIfAborted();
      readerWantsMore = await ctx.emit?.(await parseOutput(item));
      if (!readerWantsMore) return;
      signal.throwIfAborted();
    }
  } catch (error) {
    if (isAbort(error, signal)) throw signal.reason;
    // The reader has left, and will not see that the handler failed to clean up.
    if (!readerWantsMore) reportSuppressed(error, ctx);
    throw error;
  }
  // A handler that ends quietly on abort has not finished its stream.
  signal.throwIfAborted();
}
