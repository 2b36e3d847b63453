import type { Attributes, Histogram, MeterProvider, Span, TracerProvider } from '@opentelemetry/api';
import type { Context } from '../core/contracts/context.js';
import { isPublic } from '../core/contracts/errors.js';
import { jobKey } from '../core/contracts/job.js';
import { defineKey } from '../core/contracts/keys.js';
import { defineMiddleware, type StagedMiddleware } from '../core/contracts/middleware.js';
import { loadPeer } from '../core/setup/load-peer.js';
import { BOOLEAN, checkOptions } from '../core/setup/option-rules.js';
import { oneLine } from '../core/text/printable.js';
import { observe } from './observation/observe.js';

const { context, metrics, SpanStatusCode, trace } = await loadPeer(
  '@opentelemetry/api',
  () => import('@opentelemetry/api'),
);

/** Options of `tracing`. */
export interface TracingOptions {
  /** Default: the global one. */
  readonly tracerProvider?: TracerProvider | undefined;
  /** Default: the global one. */
  readonly meterProvider?: MeterProvider | undefined;
  /** Whether spans carry the input as it was sent. Default: false. */
  readonly includeInput?: boolean | undefined;
}

const SCOPE = 'tool-mediator';
/** The conventions' buckets for tool execution: 10 ms, doubling up to 81.92 s. */
const BUCKETS = Array.from({ length: 14 }, (_, step) => 0.01 * 2 ** step);
const spanKey = defineKey<Span>('span');

/**
 * Gives each call a span and a duration metric. A model's own call follows OpenTelemetry's conventions
 * for tool execution; other calls, nested ones among them, are named by their kind and contract.
 */
export function tracing(options: TracingOptions = {}): StagedMiddleware {
  checkOptions('tracing', options, { tracerProvider: true, meterProvider: true, includeInput: BOOLEAN });
  const { tracerProvider = trace.getTracerProvider(), meterProvider, includeInput } = options;
  const tracer = tracerProvider.getTracer(SCOPE);
  return defineMiddleware({
    name: 'tracing',
    stage: 'observe',
    run(ctx, next) {
      const { name, metric, labels, details, inputAttribute } = describe(ctx);
      const attributes = {
        ...labels,
        ...details,
        ...(includeInput && { [inputAttribute]: toText(ctx.input) }),
      };
      // Without a context manager nothing is active, and nested calls are linked through `ctx`.
      const above = trace.getActiveSpan() ?? ctx.parent?.get(spanKey);
      const parent = above ? trace.setSpan(context.active(), above) : context.active();
      const span = tracer.startSpan(name, { attributes }, parent);
      ctx.set(spanKey, span);
      return observe(
        ctx,
        () => context.with(trace.setSpan(parent, span), next),
        ({ outcome, durationMs, error }) => {
          const failure = outcome === 'ok' || outcome === 'aborted' ? undefined : { 'error.type': outcome };
          span.setAttributes({ 'tool_mediator.outcome': outcome, ...failure });
          // Any other error's message may quote the input.
          if (failure)
            span.setStatus({
              code: SpanStatusCode.ERROR,
              message: isPublic(error) ? oneLine(error.message) : outcome,
            });
          span.end();
          // Looked up late, because the global meter provider has no proxy for one that is set afterwards.
          histogram(meterProvider ?? metrics.getMeterProvider(), metric).record(durationMs / 1000, {
            ...labels,
            ...failure,
          });
        },
      );
    },
  });
}

interface Description {
  readonly name: string;
  readonly metric: string;
  /** Few enough in their values to go on a metric. */
  readonly labels: Attributes;
  readonly details: Attributes;
  readonly inputAttribute: string;
}

function describe(ctx: Context): Description {
  const { contract, origin, parent, id } = ctx;
  const job = ctx.get(jobKey);
  const labels = { 'tool_mediator.contract': contract.name, 'tool_mediator.origin': origin.kind };
  const details = {
    'tool_mediator.call.id': id,
    ...(job && { 'tool_mediator.job.id': job.id, 'tool_mediator.job.phase': job.phase }),
  };
  if (origin.kind !== 'ai' || origin === parent?.origin || job) {
    return {
      name: `${contract.kind} ${contract.name}`,
      metric: 'tool_mediator.call.duration',
      labels,
      details,
      inputAttribute: 'tool_mediator.call.input',
    };
  }
  return {
    name: `execute_tool ${origin.toolName}`,
    metric: 'gen_ai.execute_tool.duration',
    labels: { ...labels, 'gen_ai.tool.name': origin.toolName, 'gen_ai.tool.type': 'function' },
    details: {
      ...details,
      'gen_ai.operation.name': 'execute_tool',
      'gen_ai.tool.call.id': oneLine(origin.toolCallId),
      'gen_ai.tool.description': contract.description,
    },
    inputAttribute: 'gen_ai.tool.call.arguments',
  };
}

const histograms = new WeakMap<MeterProvider, Record<string, Histogram>>();

function histogram(provider: MeterProvider, name: string): Histogram {
  const made = histograms.get(provider) ?? {};
  histograms.set(provider, made);
  made[name] ??= provider
    .getMeter(SCOPE)
    .createHistogram(name, { unit: 's', advice: { explicitBucketBoundaries: BUCKETS } });
  return made[name];
}

function toText(input: unknown): string | undefined {
  try {
    return JSON.stringify(input, (_, value) => (typeof value === 'bigint' ? String(value) : value));
  } catch {
    return undefined;
  }
}
