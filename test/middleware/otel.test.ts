import { OpenTelemetry } from '@ai-sdk/otel';
import { context, SpanStatusCode } from '@opentelemetry/api';
import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks';
import { MeterProvider, MetricReader } from '@opentelemetry/sdk-metrics';
import {
  BasicTracerProvider,
  InMemorySpanExporter,
  SimpleSpanProcessor,
} from '@opentelemetry/sdk-trace-base';
import { generateText, stepCountIs } from 'ai';
import { defineRequest, defineStream } from 'tool-mediator';
import { toTools } from 'tool-mediator/ai';
import { tracing } from 'tool-mediator/otel';
import { memoryQueue } from 'tool-mediator/queue';
import { scriptedModel } from 'tool-mediator/testing';
import { expect, it, onTestFinished } from 'vitest';
import { continueTrace } from '../../src/core/contracts/trace-context.js';
import { Act, Ask, ai, down, fail, Outer, outcome, setUp, take, Watch } from './support.js';

class Reader extends MetricReader {
  async onShutdown() {}
  async onForceFlush() {}
}

function traced(options = {}) {
  const exporter = new InMemorySpanExporter();
  const reader = new Reader();
  const tracerProvider = new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] });
  const meterProvider = new MeterProvider({ readers: [reader] });
  const nameOf = (id) => exporter.getFinishedSpans().find((span) => span.spanContext().spanId === id)?.name;
  return {
    mediator: setUp(tracing({ tracerProvider, meterProvider, ...options })).mediator,
    finished: () => exporter.getFinishedSpans(),
    tracer: tracerProvider.getTracer('application'),
    spans: () =>
      exporter.getFinishedSpans().map(({ name, attributes, status, events, parentSpanContext }) => {
        return { name, attributes, status, events, parent: nameOf(parentSpanContext?.spanId) };
      }),
    metrics: async () => (await reader.collect()).resourceMetrics.scopeMetrics[0].metrics,
  };
}

it("names a model's call as a tool execution, with nested calls under it and no input", async () => {
  const { mediator, spans, metrics } = traced();
  mediator.handle(Outer, (input, ctx) => ctx.send(Act, input)).handle(Act, () => {});
  await mediator.request(Outer, 'top secret', ai);
  const labels = { 'gen_ai.tool.name': 'Tool' };
  expect(spans()).toMatchObject([
    { name: 'command Act', parent: 'execute_tool Tool' },
    {
      name: 'execute_tool Tool',
      attributes: { ...labels, 'gen_ai.operation.name': 'execute_tool', 'gen_ai.tool.call.id': 'call_1' },
    },
  ]);
  expect(await metrics()).toMatchObject([
    { descriptor: { name: 'tool_mediator.call.duration', unit: 's' } },
    {
      descriptor: { name: 'gen_ai.execute_tool.duration', unit: 's' },
      dataPoints: [{ attributes: labels, value: { count: 1 } }],
    },
  ]);
  expect(JSON.stringify([spans(), await metrics()])).not.toContain('secret');
});

it("nests under the caller's span, and over the handler's", async () => {
  context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
  onTestFinished(() => context.disable());
  const { mediator, tracer, spans } = traced();
  mediator.handle(Ask, async () => tracer.startSpan('SELECT').end());
  await tracer.startActiveSpan('POST /chat', (span) => mediator.request(Ask, 0, ai).then(() => span.end()));
  expect(spans()).toMatchObject([
    { name: 'SELECT', parent: 'execute_tool Tool' },
    { name: 'execute_tool Tool', parent: 'POST /chat' },
    { name: 'POST /chat' },
  ]);
});

it("marks a failure by its code and keeps an internal error's text out", async () => {
  const { mediator, spans, metrics } = traced();
  mediator.handle(Ask, fail(new Error('top secret'))).handle(Outer, fail(down()));
  await outcome(mediator.request(Ask, 0));
  await outcome(mediator.request(Outer, 0));
  expect(spans()).toMatchObject([
    { attributes: { 'error.type': 'internal' }, status: { code: SpanStatusCode.ERROR } },
    { attributes: { 'error.type': 'unavailable' }, status: { message: 'The source is down.' } },
  ]);
  const [{ dataPoints }] = await metrics();
  expect(dataPoints.map(({ attributes }) => attributes['error.type'])).toEqual(['internal', 'unavailable']);
  expect(JSON.stringify(spans())).not.toContain('secret');
});

it('records the input on request, and spans a whole stream', async () => {
  const { mediator, spans } = traced({ includeInput: true });
  mediator.handle(Watch, function* () {
    yield spans().length;
    yield spans().length;
  });
  expect(await take(mediator.stream(Watch, { total: 5n }, ai))).toEqual([0, 0]);
  expect(spans()).toMatchObject([{ attributes: { 'gen_ai.tool.call.arguments': '{"total":"5"}' } }]);
});

it("does not count a model's queued command as a second tool execution", async () => {
  const { mediator, spans } = traced();
  const queue = memoryQueue(mediator.handle(Act, () => {}));
  const id = await queue.send(Act, 0, ai);
  await queue.close();
  expect(spans()).toMatchObject(
    ['queuing', 'running'].map((phase) => ({
      name: 'command Act',
      attributes: { 'tool_mediator.job.id': id, 'tool_mediator.job.phase': phase },
    })),
  );
});

it("runs a queued job in its sender's trace", async () => {
  const { mediator, finished } = traced();
  const queue = memoryQueue(mediator.handle(Act, () => {}));
  await mediator.handle(Ask, (_, ctx) => queue.send(Act, 0, { ctx })).request(Ask, 0);
  await queue.close();
  const [queuing, request, running] = finished();
  expect(running.attributes['tool_mediator.job.phase']).toBe('running');
  expect(running.parentSpanContext.spanId).toBe(queuing.spanContext().spanId);
  expect(running.spanContext().traceId).toBe(request.spanContext().traceId);
});

it.each([
  ['request', defineRequest],
  ['stream', defineStream],
])('opens no second tool span for a %s beside @ai-sdk/otel, and keeps the metric', async (kind, define) => {
  context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
  onTestFinished(() => context.disable());
  const { mediator, tracer, spans, metrics } = traced();
  mediator.handle(define({ name: 'Rate', description: 'Gives the rate' }), () => [1]);
  await generateText({
    model: scriptedModel([{ tool: 'Rate' }, 'Done.']),
    tools: toTools(mediator),
    stopWhen: stepCountIs(2),
    prompt: 'Ask.',
    telemetry: { integrations: [new OpenTelemetry({ tracer })] },
  });
  expect(spans().filter(({ name }) => name.endsWith(' Rate'))).toMatchObject([
    { name: `${kind} Rate`, parent: 'execute_tool Rate' },
    { name: 'execute_tool Rate' },
  ]);
  expect(await metrics()).toMatchObject([{ descriptor: { name: 'gen_ai.execute_tool.duration' } }]);
});

const TRACE_ID = '4bf92f3577b34da6a3ce929d0e0e4736';
const SPAN_ID = '00f067aa0ba902b7';

it("continues a client's trace, and links to the server's own span", async () => {
  context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
  onTestFinished(() => context.disable());
  const { mediator, tracer, finished } = traced();
  mediator.handle(Outer, (_, ctx) => ctx.send(Act, 0)).handle(Act, () => {});
  const values = continueTrace({ traceparent: `00-${TRACE_ID}-${SPAN_ID}-01`, tracestate: 'acme=1' });
  await tracer.startActiveSpan('POST /mcp', (span) =>
    mediator.request(Outer, 0, { ...ai, values }).then(() => span.end()),
  );
  const [nested, tool, server] = finished();
  expect(tool.parentSpanContext).toMatchObject({ traceId: TRACE_ID, spanId: SPAN_ID });
  expect(tool.spanContext().traceState.get('acme')).toBe('1');
  expect(tool.links).toMatchObject([{ context: server.spanContext() }]);
  expect(nested.parentSpanContext.spanId).toBe(tool.spanContext().spanId);
});

it.each([
  7,
  'nonsense',
  `ff-${TRACE_ID}-${SPAN_ID}-01`,
  `00-${'0'.repeat(32)}-${SPAN_ID}-01`,
  `00-${TRACE_ID}-${SPAN_ID}-01\nINFO`,
])('starts a new trace for the traceparent %j', async (traceparent) => {
  const { mediator, finished } = traced();
  await mediator.handle(Ask, () => 1).request(Ask, 0, { values: continueTrace({ traceparent }) });
  expect(finished().map((span) => span.parentSpanContext)).toEqual([undefined]);
});

it('does nothing when no provider is registered', async () => {
  const mediator = setUp(tracing()).mediator.handle(Ask, () => 1);
  expect(await mediator.request(Ask, 0)).toBe(1);
});
