import type {
  Attributes,
  Histogram,
  Link,
  MeterProvider,
  Context as OtelContext,
  Span,
  SpanContext,
  TracerProvider,
} from '@opentelemetry/api';
import type { AiOrigin, Context } from '../core/contracts/context.js';
import { isPublic } from '../core/contracts/errors.js';
import { jobKey } from '../core/contracts/job.js';
import { defineKey } from '../core/contracts/keys.js';
import { defineMiddleware, type StagedMiddleware } from '../core/contracts/middleware.js';
import { ownSpanKey, remoteSpanKey, type TraceContext } from '../core/contracts/trace-context.js';
import { loadPeer } from '../core/setup/load-peer.js';
import { BOOLEAN, checkOptions } from '../core/setup/option-rules.js';
import { oneLine } from '../core/text/printable.js';
import { observe } from './observation/observe.js';

const { context, createTraceState, isSpanContextValid, metrics, SpanStatusCode, trace } = await loadPeer(
  '@opentelemetry/api',
  () => import('@opentelemetry/api'),
);

/** Options of `tracing`. */
export interface TracingOptions {
  /** Default: the global one. */
  readonly tracerProvider?: TracerProvider | undefined;
  /** Default: the global one. */
  readonly meterProvider?: MeterProvider | undefined;
  /** Whether spans carry the input, before it is parsed. Default: false. */
  readonly includeInput?: boolean | undefined;
}

const SCOPE = 'tool-mediator';
/** The conventions' buckets for tool execution: 10 ms, doubling up to 81.92 s. */
const BUCKETS = Array.from({ length: 14 }, (_, step) => 0.01 * 2 ** step);
/** Version, trace id, span id and flags. A later version may add fields. */
const TRACEPARENT = /^(?!ff)[\da-f]{2}-([\da-f]{32})-([\da-f]{16})-([\da-f]{2})(?:-|$)/;
const spanKey = defineKey<Span>('span');

/**
 * Gives each call a span and a duration metric. A model's own call follows OpenTelemetry's conventions
 * for tool execution; other calls, nested ones among them, are named by their kind and contract.
 */
export function tracing(options: TracingOptions = {}): StagedMiddleware {
  checkOptions('tracing', options, { tracerProvider: true, meterProvider: true, includeInput: BOOLEAN });
  const { tracerProvider = trace.getTracerProvider(), meterProvider, includeInput } = options;
  const tracer = tracerProvider.getTracer(SCOPE);
  const histogram = histogramsOf(meterProvider);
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
      const { parent, links } = parentOf(ctx);
      const span = tracer.startSpan(name, { attributes, links }, parent);
      ctx.set(spanKey, span);
      if (ctx.get(jobKey)?.phase === 'queuing' && isSpanContextValid(span.spanContext()))
        ctx.set(ownSpanKey, toTraceContext(span.spanContext()));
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
          histogram(metric).record(durationMs / 1000, {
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
  /** The attributes of low cardinality, which also go on the metric. */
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
  const plain = {
    name: `${contract.kind} ${contract.name}`,
    metric: 'tool_mediator.call.duration',
    labels,
    details,
    inputAttribute: 'tool_mediator.call.input',
  };
  // A nested call and a job inherit a model's origin, but are not the tool call itself.
  if (origin.kind !== 'ai' || origin === parent?.origin || job) return plain;
  const metric = 'gen_ai.execute_tool.duration';
  const toolLabels = { ...labels, 'gen_ai.tool.name': origin.toolName, 'gen_ai.tool.type': 'function' };
  // A second tool span would count the call twice. The SDK records no tool metric, so that stays.
  if (hasToolSpan(origin)) return { ...plain, metric, labels: toolLabels };
  return {
    name: `execute_tool ${origin.toolName}`,
    metric,
    labels: toolLabels,
    details: {
      ...details,
      'gen_ai.operation.name': 'execute_tool',
      'gen_ai.tool.call.id': oneLine(origin.toolCallId),
      'gen_ai.tool.description': contract.description,
    },
    inputAttribute: 'gen_ai.tool.call.arguments',
  };
}

/** The parent of a call's span: the remote span that it continues, or else the active one. */
function parentOf(ctx: Context): { parent: OtelContext; links: Link[] } {
  // Without a context manager nothing is active, and nested calls are linked through `ctx`.
  const active = trace.getActiveSpan() ?? ctx.parent?.get(spanKey);
  const remote = fromTraceContext(ctx.get(remoteSpanKey));
  if (!remote)
    return { parent: active ? trace.setSpan(context.active(), active) : context.active(), links: [] };
  // The active span, such as the HTTP server's, may belong to another trace.
  const links =
    active && active.spanContext().traceId !== remote.traceId ? [{ context: active.spanContext() }] : [];
  return { parent: trace.setSpanContext(context.active(), remote), links };
}

/** Whether `@ai-sdk/otel` has opened an `execute_tool` span for this very call. */
function hasToolSpan({ toolCallId }: AiOrigin): boolean {
  // The API cannot read a span's attributes, but the spans of OpenTelemetry's SDK expose them.
  const { attributes } = (trace.getActiveSpan() ?? {}) as { attributes?: Attributes };
  return (
    attributes?.['gen_ai.operation.name'] === 'execute_tool' &&
    attributes['gen_ai.tool.call.id'] === toolCallId
  );
}

/** Looked up late, because the global meter provider has no proxy for one that is set afterwards. */
function histogramsOf(given: MeterProvider | undefined): (name: string) => Histogram {
  let provider: MeterProvider | undefined;
  let made: Record<string, Histogram> = {};
  return (name) => {
    const current = given ?? metrics.getMeterProvider();
    if (current !== provider) made = {};
    provider = current;
    made[name] ??= current
      .getMeter(SCOPE)
      .createHistogram(name, { unit: 's', advice: { explicitBucketBoundaries: BUCKETS } });
    return made[name];
  };
}

// Not the global propagator: it does nothing until one is registered, and would accept a client's baggage.
function toTraceContext({ traceId, spanId, traceFlags, traceState }: SpanContext): TraceContext {
  const flags = traceFlags.toString(16).padStart(2, '0');
  return { traceparent: `00-${traceId}-${spanId}-${flags}`, tracestate: traceState?.serialize() };
}

function fromTraceContext(carrier: TraceContext | undefined): SpanContext | undefined {
  const [, traceId = '', spanId = '', flags = ''] = TRACEPARENT.exec(carrier?.traceparent ?? '') ?? [];
  const remote = { traceId, spanId, traceFlags: Number.parseInt(flags, 16), isRemote: true };
  if (!isSpanContextValid(remote)) return undefined;
  return carrier?.tracestate ? { ...remote, traceState: createTraceState(carrier.tracestate) } : remote;
}

function toText(input: unknown): string | undefined {
  try {
    return JSON.stringify(input, (_, value) => (typeof value === 'bigint' ? String(value) : value));
  } catch {
    return undefined;
  }
}
