import type { ToolCallDetails } from '../../chat/turn/events.js';
import type { KeyValue } from '../../core/contracts/keys.js';
import type { Mediator } from '../../core/mediator.js';
import { toJson } from '../../schema/json/to-json.js';
import type { TrialCall } from './case.js';
import { type CallFacts, factsByIdKey, watchCalls } from './watch-calls.js';

/** The calls of one trial. */
export interface MadeCalls {
  readonly calls: TrialCall[];
  /** Those that may have changed something, whatever their outcome and their contract say. */
  readonly acted: ReadonlySet<TrialCall>;
}

/** Collects the calls that the model makes in one trial. */
export class CallLog {
  readonly #latest = new Map<string, ToolCallDetails>();
  readonly #started = new Set<string>();
  readonly #facts = new Map<string, CallFacts>();
  /** Goes in the conversation's `values`, so that the middleware finds this log. */
  readonly value: KeyValue = factsByIdKey.of(this.#facts);

  constructor(mediator: Mediator) {
    watchCalls(mediator);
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
    const refusedBySdk = this.#started.has(toolCallId) ? [] : [''];
    const { parsed, refusedFields = refusedBySdk, repairedFields = [] } = this.#facts.get(toolCallId) ?? {};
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
