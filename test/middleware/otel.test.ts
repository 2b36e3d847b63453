import { INVALID_SPAN_CONTEXT, SpanStatusCode, trace } from '@opentelemetry/api';
import { tracing } from 'tool-mediator/otel';
import { expect, it } from 'vitest';
import { Act, Ask, ai, fail, Outer, outcome, setUp, take, Watch } from './support.js';

function traced(options = {}) {
  const spans = [];
  const points = [];
  const startSpan = (name, { attributes }, parent) => {
    const span = Object.assign(trace.wrapSpanContext(INVALID_SPAN_CONTEXT), {
      name,
      attributes,
      parent: trace.getSpan(parent)?.name,
      setAttributes: (more) => Object.assign(attributes, more),
      setStatus: (status) => Object.assign(span, { status }),
      end: () => spans.push(span),
    });
    return span;
  };
  const createHistogram = (name, { unit }) => ({
    record: (_, labels) => points.push({ name, unit, labels }),
  });
  const providers = {
    tracerProvider: { getTracer: () => ({ startSpan }) },
    meterProvider: { getMeter: () => ({ createHistogram }) },
  };
  return { spans, points, mediator: setUp(tracing({ ...providers, ...options })).mediator };
}

it("names a model's call as a tool execution, with nested calls under it and no input", async () => {
  const { spans, points, mediator } = traced();
  mediator.handle(Outer, (input, ctx) => ctx.send(Act, input)).handle(Act, () => {});
  await mediator.request(Outer, 'top secret', ai);
  expect(spans).toMatchObject([
    { name: 'command Act', parent: 'execute_tool Tool' },
    {
      name: 'execute_tool Tool',
      attributes: {
        'gen_ai.operation.name': 'execute_tool',
        'gen_ai.tool.name': 'Tool',
        'gen_ai.tool.call.id': 'call_1',
      },
    },
  ]);
  expect(points).toMatchObject([
    { name: 'tool_mediator.call.duration', unit: 's' },
    { name: 'gen_ai.execute_tool.duration', unit: 's' },
  ]);
  expect(JSON.stringify(points)).not.toContain('call_1');
  expect(JSON.stringify(spans)).not.toContain('top secret');
});

it("marks a failure by its code and keeps an internal error's text out", async () => {
  const { spans, points, mediator } = traced();
  await outcome(mediator.handle(Ask, fail(new Error('top secret'))).request(Ask, 0));
  await outcome(mediator.request(Ask, 0, { signal: AbortSignal.abort() }));
  expect(spans.map(({ status }) => status)).toEqual([
    { code: SpanStatusCode.ERROR, message: 'internal' },
    undefined,
  ]);
  expect(points.map(({ labels }) => labels['error.type'])).toEqual(['internal', undefined]);
});

it('records the input on request, and spans a whole stream', async () => {
  const { spans, mediator } = traced({ includeInput: true });
  const items = mediator.handle(Watch, () => [1, 2]).stream(Watch, { id: 7n }, ai);
  await items.next();
  expect(spans).toEqual([]);
  await take(items);
  expect(spans[0].attributes['gen_ai.tool.call.arguments']).toBe('{"id":"7"}');
});

it('does nothing when no provider is registered', async () => {
  const { mediator, errors } = setUp(tracing());
  expect(await mediator.handle(Ask, () => 1).request(Ask, 0)).toBe(1);
  expect(errors).toEqual([]);
});
