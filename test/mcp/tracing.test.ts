import {
  BasicTracerProvider,
  InMemorySpanExporter,
  SimpleSpanProcessor,
} from '@opentelemetry/sdk-trace-base';
import { createMediator, defineRequest } from 'tool-mediator';
import { tracing } from 'tool-mediator/otel';
import { expect, it } from 'vitest';
import { connect, WAYS } from './support.js';

const Outer = defineRequest({ name: 'Outer', description: 'Asks another' });
const Inner = defineRequest({ name: 'Inner' });
const traceId = '4bf92f3577b34da6a3ce929d0e0e4736';
const spanId = '00f067aa0ba902b7';

it.each(WAYS)('a call from the $kind client over $over joins the trace in its _meta', async (way) => {
  const exporter = new InMemorySpanExporter();
  const tracerProvider = new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] });
  const mediator = createMediator()
    .use(tracing({ tracerProvider }))
    .handle(Outer, (_input, ctx) => ctx.request(Inner))
    .handle(Inner, () => 1);
  const { client } = await connect(way, mediator);
  for (const traceparent of [`00-${traceId}-${spanId}-01`, 'broken'])
    await client.callTool({ name: 'Outer', _meta: { traceparent } });

  const [inner, outer, , unjoined] = exporter.getFinishedSpans();
  expect(outer.parentSpanContext).toMatchObject({ traceId, spanId });
  expect(inner.parentSpanContext).toMatchObject({ traceId, spanId: outer.spanContext().spanId });
  expect(unjoined.parentSpanContext).toBeUndefined();
});
