import { checkFunction } from '../core/check.js';
import type { AiOrigin, Caller } from '../core/context.js';
import { type Repair, repairsKey } from '../core/keys.js';
import { defineMiddleware, type StagedMiddleware } from '../core/middleware.js';
import { type JobInfo, jobKey } from '../stores/job-keys.js';
import { BOOLEAN, checkOptions } from '../stores/options.js';
import { type Outcome, observe } from './support/observe.js';

/** One call that came from a model. */
export interface AiCall {
  readonly id: string;
  /** The contract's name. */
  readonly contract: string;
  readonly origin: AiOrigin;
  readonly caller: Caller | undefined;
  readonly outcome: Outcome;
  readonly durationMs: number;
  readonly repairs: readonly Repair[];
  /** Present for a queued command, which is two calls: the one that queues it and the one that runs it. */
  readonly job?: JobInfo;
  /** The input as it was sent. Present only with `includeInput`. */
  readonly input?: unknown;
}

/** Reports each call that comes from a model once, when it ends: nested and refused ones too. */
export function flagAiCalls(
  report: (call: AiCall) => unknown,
  options: { readonly includeInput?: boolean } = {},
): StagedMiddleware {
  checkFunction('flagAiCalls: report', report);
  checkOptions('flagAiCalls', options, { includeInput: BOOLEAN });
  const { includeInput } = options;
  return defineMiddleware({
    name: 'flagAiCalls',
    stage: 'observe',
    run(ctx, next) {
      const { origin } = ctx;
      if (origin.kind !== 'ai') return next();
      const job = ctx.get(jobKey);
      return observe(ctx, next, ({ outcome, durationMs }) =>
        report({
          id: ctx.id,
          contract: ctx.contract.name,
          origin,
          caller: ctx.caller,
          outcome,
          durationMs,
          repairs: ctx.get(repairsKey) ?? [],
          ...(job && { job }),
          ...(includeInput && { input: ctx.input }),
        }),
      );
    },
  });
}
