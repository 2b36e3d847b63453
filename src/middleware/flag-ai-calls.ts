import type { AiOrigin, Caller } from '../core/contracts/context.js';
import { type JobInfo, jobKey } from '../core/contracts/job.js';
import { type Repair, repairsKey } from '../core/contracts/keys.js';
import { defineMiddleware, type StagedMiddleware } from '../core/contracts/middleware.js';
import { checkFunction } from '../core/setup/check-options.js';
import { BOOLEAN, checkOptions } from '../core/setup/option-rules.js';
import { type Outcome, observe } from './observation/observe.js';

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
  /** The input, before it is parsed. Present only with `includeInput`. */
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
