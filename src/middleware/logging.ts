import type { Context } from '../core/contracts/context.js';
import { isPublic } from '../core/contracts/errors.js';
import { jobKey } from '../core/contracts/job.js';
import { defineMiddleware, type StagedMiddleware } from '../core/contracts/middleware.js';
import { BOOLEAN, checkOptions, whole } from '../core/setup/option-rules.js';
import { oneLine } from '../core/text/printable.js';
import { describeError } from '../core/text/printable-error.js';
import { observe } from './observation/observe.js';

/** Anything that takes fields and then a message, as pino and `console` do. */
export type Logger = Record<'info' | 'warn' | 'error', (fields: object, message: string) => unknown>;

/** Options of `logging`. */
export interface LoggingOptions {
  /** Default: `console`. */
  readonly logger?: Logger | undefined;
  /** A call that takes this long is a warning. Streams are exempt. Default: 5,000. */
  readonly slowMs?: number | undefined;
  /** Whether to log the input, before it is parsed. Default: false. */
  readonly includeInput?: boolean | undefined;
}

/** Logs one record per call: `error` for an internal error, `warn` if it was refused or slow, otherwise `info`. */
export function logging(options: LoggingOptions = {}): StagedMiddleware {
  checkOptions('logging', options, {
    logger: [
      (given: Partial<Logger> | null) => given?.info && given.warn && given.error,
      'an object with info, warn and error',
    ],
    slowMs: whole(0),
    includeInput: BOOLEAN,
  });
  const { logger = console, slowMs = 5_000, includeInput } = options;
  return defineMiddleware({
    name: 'logging',
    stage: 'observe',
    run: (ctx, next) =>
      observe(ctx, next, ({ outcome, durationMs, error }) => {
        const hasFailed = outcome !== 'ok' && outcome !== 'aborted';
        const isSlow = durationMs >= slowMs && ctx.contract.kind !== 'stream';
        const fields = {
          ...callFields(ctx),
          outcome,
          durationMs: Math.round(durationMs * 100) / 100,
          ...(isSlow && { slow: true }),
          ...(includeInput && { input: ctx.input }),
          ...(hasFailed && errorFields(error)),
        };
        let level: keyof Logger = isSlow ? 'warn' : 'info';
        if (hasFailed) level = isPublic(error) ? 'warn' : 'error';
        return logger[level](fields, `${ctx.contract.name} ${outcome}`);
      }),
  });
}

function callFields(ctx: Context): object {
  const { contract, origin, caller, parent } = ctx;
  const job = ctx.get(jobKey);
  return {
    contract: contract.name,
    kind: contract.kind,
    callId: ctx.id,
    ...(parent && { parentId: parent.id }),
    correlationId: topLevelCall(ctx).id,
    ...(job && { jobId: job.id, jobPhase: job.phase }),
    origin: origin.kind,
    ...(origin.kind === 'ai' && {
      via: origin.via,
      toolName: oneLine(origin.toolName),
      toolCallId: oneLine(origin.toolCallId),
    }),
    ...(caller && { callerId: oneLine(caller.id) }),
    ...(caller?.tenant !== undefined && { tenant: oneLine(caller.tenant) }),
  };
}

function topLevelCall(ctx: Context): Context {
  return ctx.parent ? topLevelCall(ctx.parent) : ctx;
}

/** A plain refusal needs no stack. */
function errorFields(error: unknown): object {
  return isPublic(error) && error.cause === undefined
    ? { reason: oneLine(error.message) }
    : { error: describeError(error) };
}
