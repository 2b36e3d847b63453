// How a trace crosses from one process to another. It is here so that adapters need not import OpenTelemetry.
import { builtInKey, type Key, type KeyValue } from './keys.js';

/** A span, as the W3C Trace Context headers name it. */
export interface TraceContext {
  readonly traceparent: string;
  readonly tracestate?: string | undefined;
}

/** The span elsewhere that this call continues. An adapter sets it, and `tracing` validates it. */
export const remoteSpanKey: Key<TraceContext> = /* @__PURE__ */ builtInKey('remoteSpan');

/** This call's own span. `tracing` sets it while a job is being queued, for the job to carry. */
export const ownSpanKey: Key<TraceContext> = /* @__PURE__ */ builtInKey('ownSpan');

/** The `values` that make a call continue the trace named in a carrier, such as MCP's `_meta`. */
export function continueTrace(carrier: object | undefined): KeyValue[] {
  const { traceparent, tracestate } = (carrier ?? {}) as Record<string, unknown>;
  if (typeof traceparent !== 'string') return [];
  return [
    remoteSpanKey.of({ traceparent, tracestate: typeof tracestate === 'string' ? tracestate : undefined }),
  ];
}
