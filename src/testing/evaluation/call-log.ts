import type { ToolCallDetails } from '../../chat/turn/events.js';
import type { Context } from '../../core/contracts/context.js';
import { formatPath, MediatorError } from '../../core/contracts/errors.js';
import { hasEffects } from '../../core/contracts/has-effects.js';
import { defineKey, type KeyValue, repairsKey } from '../../core/contracts/keys.js';
import type { Mediator } from '../../core/mediator.js';
import { callOf } from '../../core/pipeline/call-context.js';
import { type CallEnd, observe } from '../../middleware/observation/observe.js';
import { toJson } from '../../schema/json/to-json.js';
import type { TrialCall } from './case.js';

/** What the pipeline knows of a call, and a conversation's events do not. */
interface Facts {
  /** The parsed input, if it was valid. */
  parsed?: unknown;
  refusedFields?: string[];
  repairedFields?: string[];
  /** Whether it may have changed something, even if it failed or its contract declares no effects. */
  hasActed?: boolean;
}

/** The calls of one trial. */
export interface MadeCalls {
  readonly calls: TrialCall[];
  /** Those that may have changed something, whatever their outcome and their contract say. */
  readonly acted: ReadonlySet<TrialCall>;
}

/** A trial's `Facts` by tool call id. It is not inherited: a nested call is not the model's own. */
const factsByIdKey = defineKey<Map<string, Facts>>('evaluate', { inherit: false });
/** For a nested call, the facts of the model's call that led to it. */
const outerFactsKey = defineKey<Facts>('evaluate.outer');

/** An application without state may give the same mediator to every trial. */
const watched = new WeakSet<Mediator>();

/** Collects the calls that the model makes in one trial. */
export class CallLog {
  readonly #latest = new Map<string, ToolCallDetails>();
  readonly #started = new Set<string>();
  readonly #facts = new Map<string, Facts>();
  /** Goes in the conversation's `values`, so that the middleware finds this log. */
  readonly value: KeyValue = factsByIdKey.of(this.#facts);

  constructor(mediator: Mediator) {
    if (!watched.has(mediator)) watchCalls(mediator);
    watched.add(mediator);
  }

  /** Takes a conversation's tool event. */
  add(call: ToolCallDetails): void {
    this.#latest.set(call.toolCallId, call);
    if (call.state !== 'failed') this.#started.add(call.toolCallId);
  }

  get made(): MadeCalls {
    const acted = new Set<TrialCall>();
    const calls = [...this.#latest.values()].map((details) => {
      const call = this.#toCall(details);
      if (this.#facts.get(details.toolCallId)?.hasActed) acted.add(call);
      return call;
    });
    return { calls, acted };
  }

  #toCall({ toolCallId, toolName, input, state, output, error }: ToolCallDetails): TrialCall {
    // The SDK rejects an unknown tool or broken JSON by itself, before the call starts.
    const bySdk = this.#started.has(toolCallId) ? [] : [''];
    const { parsed, refusedFields = bySdk, repairedFields = [] } = this.#facts.get(toolCallId) ?? {};
    const failure = refusedFields.length > 0 ? 'invalid' : 'failed';
    return {
      tool: toolName,
      input: parsed ?? toJson(input),
      ...(state === 'done' ? { outcome: 'ok', output } : { outcome: failure, error: error ?? state }),
      refusedFields,
      repairedFields,
    };
  }
}

function watchCalls(mediator: Mediator): void {
  mediator.use({
    name: 'evaluate',
    stage: 'observe',
    run(ctx, next) {
      const own = factsOf(ctx);
      const { readOnly } = ctx.contract.tool || {};
      // A contract that says it is a read may still log or count by a nested command.
      if (own && !readOnly) ctx.set(outerFactsKey, own);
      const facts = own ?? ctx.get(outerFactsKey);
      if (!facts) return next();
      return observe(ctx, next, (end) => {
        if (hasEffects(ctx.contract) && mayHaveActed(end)) facts.hasActed = true;
        if (own) noteArguments(own, ctx, end);
      });
    },
  });

  mediator.use(function evaluateParsedInput(ctx, next) {
    const facts = factsOf(ctx);
    // Copied now, because the handler may change it.
    if (facts) facts.parsed = toJson(ctx.input);
    return next();
  });
}

/** A result is validated after the handler's work is done, and a handler may work on past its timeout. */
function mayHaveActed({ outcome }: CallEnd): boolean {
  return outcome === 'ok' || outcome === 'invalid_output' || outcome === 'timeout';
}

/** A person's edit passes the pipeline again under the same id. What is wrong with it is not the model's doing. */
function noteArguments(facts: Facts, ctx: Context, { error }: CallEnd): void {
  facts.repairedFields ??= (ctx.get(repairsKey) ?? []).map(({ path }) => path);
  // After parsing, `invalid_input` comes from the handler, and may name another contract's fields.
  if ('parsed' in facts) return;
  const { parseResult } = callOf(ctx);
  // A guard or a person stopped the call before the handler.
  if (parseResult) facts.parsed = toJson(parseResult.data);
  else if (error instanceof MediatorError && error.code === 'invalid_input')
    facts.refusedFields = error.details?.issues?.map(({ path }) => formatPath(path)) ?? [''];
}

function factsOf(ctx: Context): Facts | undefined {
  const byId = ctx.get(factsByIdKey);
  if (!byId || ctx.origin.kind !== 'ai') return undefined;
  const { toolCallId } = ctx.origin;
  if (!byId.has(toolCallId)) byId.set(toolCallId, {});
  return byId.get(toolCallId);
}
