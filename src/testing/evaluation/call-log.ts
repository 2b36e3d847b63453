import type { ToolCallDetails } from '../../chat/turn/events.js';
import type { Context } from '../../core/contracts/context.js';
import { formatPath, MediatorError } from '../../core/contracts/errors.js';
import { defineKey, type KeyValue, repairsKey } from '../../core/contracts/keys.js';
import type { Mediator } from '../../core/mediator.js';
import { observe } from '../../middleware/observation/observe.js';
import { toJson } from '../../schema/json/to-json.js';
import type { TrialCall } from './case.js';

/** What the pipeline knows of a call, and a conversation's events do not. */
interface Arguments {
  /** The parsed input, once the call has passed validation, the guards and approval. */
  parsed?: unknown;
  refusedFields?: string[];
  repairedFields?: string[];
}

/** A trial's `Arguments` by tool call id. It is not inherited: a nested call is not the model's own. */
const argumentsKey = defineKey<Map<string, Arguments>>('evaluate', { inherit: false });

/** An application without state may give the same mediator to every trial. */
const watched = new WeakSet<Mediator>();

/** Collects the calls that the model makes in one trial. */
export class CallLog {
  readonly #latest = new Map<string, ToolCallDetails>();
  readonly #started = new Set<string>();
  readonly #arguments = new Map<string, Arguments>();
  /** Goes in the conversation's `values`, so that the middleware finds this log. */
  readonly value: KeyValue = argumentsKey.of(this.#arguments);

  constructor(mediator: Mediator) {
    if (!watched.has(mediator)) watchArguments(mediator);
    watched.add(mediator);
  }

  /** Takes a conversation's tool event. */
  add(call: ToolCallDetails): void {
    this.#latest.set(call.toolCallId, call);
    if (call.state !== 'failed') this.#started.add(call.toolCallId);
  }

  get calls(): TrialCall[] {
    return [...this.#latest.values()].map(({ toolCallId, toolName, input, state, output, error }) => {
      // The SDK rejects an unknown tool or broken JSON by itself, before the call starts.
      const bySdk = this.#started.has(toolCallId) ? [] : [''];
      const { parsed, refusedFields = bySdk, repairedFields = [] } = this.#arguments.get(toolCallId) ?? {};
      const failure = refusedFields.length > 0 ? 'invalid' : 'failed';
      return {
        tool: toolName,
        input: parsed ?? toJson(input),
        ...(state === 'done' ? { outcome: 'ok', output } : { outcome: failure, error: error ?? state }),
        refusedFields,
        repairedFields,
      };
    });
  }
}

function watchArguments(mediator: Mediator): void {
  mediator.use({
    name: 'evaluate',
    stage: 'observe',
    run(ctx, next) {
      const args = argumentsOf(ctx);
      if (!args) return next();
      return observe(ctx, next, ({ error }) => {
        args.repairedFields = (ctx.get(repairsKey) ?? []).map(({ path }) => path);
        // After parsing, such an error comes from the handler, and may name another contract's fields.
        if ('parsed' in args || !(error instanceof MediatorError) || error.code !== 'invalid_input') return;
        args.refusedFields = error.details?.issues?.map(({ path }) => formatPath(path)) ?? [''];
      });
    },
  });

  mediator.use(function evaluateParsedInput(ctx, next) {
    const args = argumentsOf(ctx);
    // Copied now, because the handler may change it.
    if (args) args.parsed = toJson(ctx.input);
    return next();
  });
}

function argumentsOf(ctx: Context): Arguments | undefined {
  const byId = ctx.get(argumentsKey);
  if (!byId || ctx.origin.kind !== 'ai') return undefined;
  const { toolCallId } = ctx.origin;
  if (!byId.has(toolCallId)) byId.set(toolCallId, {});
  return byId.get(toolCallId);
}
