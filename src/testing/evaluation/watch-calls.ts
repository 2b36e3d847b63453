import type { Context } from '../../core/contracts/context.js';
import { toolOptionsOf } from '../../core/contracts/contract.js';
import { formatPath, MediatorError } from '../../core/contracts/errors.js';
import { hasEffects } from '../../core/contracts/has-effects.js';
import { defineKey, type Key, repairsKey } from '../../core/contracts/keys.js';
import type { Mediator } from '../../core/mediator.js';
import { callOf } from '../../core/pipeline/call-context.js';
import { type CallEnd, observe } from '../../middleware/observation/observe.js';
import { toJson } from '../../schema/json/to-json.js';

/** What the pipeline knows of a model's call, and a conversation's events do not. */
export interface CallFacts {
  /** The parsed input, if it was valid. */
  parsed?: unknown;
  refusedFields?: string[];
  repairedFields?: string[];
  /** Whether it may have changed something, even if it failed or its contract declares no effects. */
  hasActed?: boolean;
}

/** A trial's facts by tool call id. It is not inherited: a nested call is not the model's own. */
export const factsByIdKey: Key<Map<string, CallFacts>> = defineKey('evaluate', { inherit: false });
/** For a nested call, the facts of the model's call that led to it. */
const outerFactsKey = defineKey<CallFacts>('evaluate.outer');

/** An application without state may give the same mediator to every trial. */
const watched = new WeakSet<Mediator>();

/** Adds middleware, once, that notes the facts of each of the model's calls in the map under `factsByIdKey`. */
export function watchCalls(mediator: Mediator): void {
  if (watched.has(mediator)) return;
  watched.add(mediator);

  mediator.use({
    name: 'evaluate',
    stage: 'observe',
    run(ctx, next) {
      const own = factsOf(ctx);
      const { readOnly } = toolOptionsOf(ctx.contract);
      // A contract that says it is a read may still log or count by a nested command.
      if (own && !readOnly) ctx.set(outerFactsKey, own);
      if (!own && !ctx.get(outerFactsKey)) return next();
      return observe(ctx, next, (end) => {
        if (mayHaveActed(end)) noteEffect(ctx);
        if (own) noteArguments(own, ctx, end);
      });
    },
  });

  // This runs inside the mediator's other middleware, which may fail a call after its handler has finished.
  mediator.use(async function evaluateHandler(ctx, next) {
    const facts = factsOf(ctx);
    // Copied now, because the handler may change it.
    if (facts) facts.parsed = toJson(ctx.input);
    const result = await next();
    noteEffect(ctx);
    return result;
  });
}

/** If this contract has effects, marks the model's call: this one, or the one that it is nested in. */
function noteEffect(ctx: Context): void {
  const facts = factsOf(ctx) ?? ctx.get(outerFactsKey);
  if (facts && hasEffects(ctx.contract)) facts.hasActed = true;
}

/** A result is validated after the handler's work is done, and a handler may work on past its timeout. */
function mayHaveActed({ outcome }: CallEnd): boolean {
  return outcome === 'ok' || outcome === 'invalid_output' || outcome === 'timeout';
}

/** A person's edit passes the pipeline again under the same id. What is wrong with it is not the model's doing. */
function noteArguments(facts: CallFacts, ctx: Context, { error }: CallEnd): void {
  facts.repairedFields ??= (ctx.get(repairsKey) ?? []).map(({ path }) => path);
  // After parsing, `invalid_input` comes from the handler, and may name another contract's fields.
  if ('parsed' in facts) return;
  const { parseResult } = callOf(ctx);
  // A guard or a person stopped the call before the handler.
  if (parseResult) facts.parsed = toJson(parseResult.data);
  else if (error instanceof MediatorError && error.code === 'invalid_input')
    facts.refusedFields = error.details?.issues?.map(({ path }) => formatPath(path)) ?? [''];
}

function factsOf(ctx: Context): CallFacts | undefined {
  const byId = ctx.get(factsByIdKey);
  if (!byId || ctx.origin.kind !== 'ai') return undefined;
  const { toolCallId } = ctx.origin;
  if (!byId.has(toolCallId)) byId.set(toolCallId, {});
  return byId.get(toolCallId);
}
