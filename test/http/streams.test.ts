import { defineStream, MediatorError } from 'tool-mediator';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { z } from 'zod';
import { act, client, collect, failureOf, json, mockApi, replyWith, serve, served } from './support.js';

const Watch = act('GET /watch', undefined, {}, defineStream);
const aborted = (signal) => new Promise((resolve) => signal.addEventListener('abort', resolve));

/** Yields one item, then waits to be stopped. */
function endless() {
  const stopped = vi.fn();
  async function* handler(_, { signal }) {
    try {
      yield 1;
      await aborted(signal);
    } finally {
      stopped();
    }
  }
  return { ...served(Watch, handler), stopped };
}

describe('serving a stream', () => {
  it('writes one event per item, and one for the end', async () => {
    const response = await served(Watch, () => [{ n: 1n }, 'two\n\nevent: end']).ask('/watch');
    expect(response.headers.get('content-type')).toBe('text/event-stream');
    expect(await response.text()).toBe(
      ':\n\ndata: {"n":"1"}\n\ndata: "two\\n\\nevent: end"\n\nevent: end\ndata:\n\n',
    );
  });

  it('gives a failure its status at the start, and a masked error event later', async () => {
    const early = served(Watch, () => Promise.reject(new MediatorError('not_found', 'No such feed.')));
    expect((await early.ask('/watch')).status).toBe(404);
    const late = served(Watch, function* () {
      yield 1;
      throw new Error('FAKE');
    });
    const text = await (await late.ask('/watch')).text();
    expect(text).toMatch(/data: 1\n\nevent: error\ndata: \{.*"code":"internal"/);
    expect([text.includes('FAKE'), late.errors.length]).toEqual([false, 1]);
  });

  it('stops the handler when the client leaves', async () => {
    const { handle, stopped, errors } = endless();
    const leave = new AbortController();
    await fetch(`${await serve(handle)}/watch`, { signal: leave.signal });
    expect(stopped).not.toHaveBeenCalled();
    leave.abort();
    await vi.waitFor(() => expect(stopped).toHaveBeenCalled(), 20_000);
    expect(errors).toEqual([]);
  });

  it("stops the handler when only the request's signal says so, and claims no end", async () => {
    const { ask, stopped } = endless();
    const leave = new AbortController();
    const response = await ask('/watch', { signal: leave.signal });
    leave.abort();
    await vi.waitFor(() => expect(stopped).toHaveBeenCalled(), 20_000);
    expect(await response.text()).not.toContain('event: end');
  });

  it('makes no item that nobody reads', async () => {
    let made = 0;
    const response = await served(Watch, function* () {
      for (;;) yield ++made;
    }).ask('/watch');
    await new Promise((resolve) => setTimeout(resolve, 20));
    await response.body.cancel();
    expect(made).toBe(1);
  });

  it('opens a silent stream, and keeps it alive with comments', async () => {
    vi.useFakeTimers();
    onTestFinished(() => vi.useRealTimers());
    const asked = served(Watch, (_, { signal }) => aborted(signal).then(() => [])).ask('/watch');
    await vi.advanceTimersByTimeAsync(1000);
    const reader = (await asked).body.getReader();
    await reader.read();
    const beat = reader.read();
    await vi.advanceTimersByTimeAsync(15_000);
    expect(new TextDecoder().decode((await beat).value)).toBe(':\n\n');
    await reader.cancel();
  });
});

describe('calling a stream', () => {
  const events = (response, type = 'text/event-stream') => response.writeHead(200, { 'content-type': type });

  it("reads another server's events, however they are cut up", async () => {
    const Feed = act(
      'GET /feed',
      undefined,
      { output: z.object({ at: z.date(), text: z.string() }) },
      defineStream,
    );
    const text =
      ': hi\r\nevent: tick\r\ndata: {"at":"2027-03-01T00:00:00Z",\r\ndata: "text":"é"}\r\n\r\ndata: [DONE]\n\n';
    const bytes = [...Buffer.from(text)].map((byte) => Uint8Array.of(byte));
    const fetch = async () =>
      new Response(ReadableStream.from(bytes), { headers: { 'content-type': 'text/event-stream' } });
    expect(await collect(client(Feed, { baseUrl: 'http://127.0.0.1', fetch }).stream(Feed))).toEqual([
      { at: new Date('2027-03-01'), text: 'é' },
    ]);
  });

  it.each([
    ['data: 1\n\ndata: 2\n', [1, 2]],
    ['data: 1\r\rdata: 2\r\r', [1, 2]],
    ['data: 1\n\ndata: [DONE]', [1]],
    ['data: 1\n\n: bye', [1]],
  ])('loses no item of a stream that ends as %j', async (body, items) => {
    const reply = replyWith(body, { headers: { 'content-type': 'text/event-stream' } });
    expect(await collect(client(Watch, reply).stream(Watch))).toEqual(items);
  });

  it('fails if the last event is cut off', async () => {
    const reply = replyWith('data: 1\n\ndata: 2', { headers: { 'content-type': 'text/event-stream' } });
    await expect(collect(client(Watch, reply).stream(Watch))).rejects.toThrow('broke off');
  });

  it('keeps text as text where the output is a string', async () => {
    const Words = act('GET /words', undefined, { output: z.string() }, defineStream);
    const { baseUrl } = await mockApi((response) => events(response).end('data: hello\n\ndata: 42\n\n'));
    expect(await collect(client(Words, { baseUrl }).stream(Words))).toEqual(['hello', '42']);
  });

  it("stops the server's handler when the loop is left", async () => {
    const { handle, stopped } = endless();
    for await (const item of client(Watch, { baseUrl: await serve(handle) }).stream(Watch))
      if (item === 1) break;
    await vi.waitFor(() => expect(stopped).toHaveBeenCalled(), 20_000);
  });

  it("passes over another server's heartbeats", async () => {
    const Counts = act('GET /a', undefined, { output: z.int() }, defineStream);
    const { baseUrl } = await mockApi((response) =>
      events(response).end('data: 1\n\nevent: ping\ndata: {}\n\nevent: count\ndata: 2\n\n'),
    );
    expect(await collect(client(Counts, { baseUrl }).stream(Counts))).toEqual([1, 2]);
  });

  it('lets an open stream outlast timeoutMs', async () => {
    const { handle } = served(Watch, async function* () {
      yield 1;
      await new Promise((resolve) => setTimeout(resolve, 60_000));
      yield 2;
    });
    vi.useFakeTimers();
    onTestFinished(() => vi.useRealTimers());
    const fetch = (url, init) => handle(new Request(url, init));
    const items = collect(
      client(Watch, { baseUrl: 'http://127.0.0.1', fetch, timeoutMs: 5000 }).stream(Watch),
    );
    await vi.advanceTimersByTimeAsync(61_000);
    expect(await items).toEqual([1, 2]);
  });

  it.each([
    [
      'unavailable',
      'broke off',
      (response) => events(response, 'text/event-stream; format=tool-mediator.v1').end(),
    ],
    [
      'unavailable',
      'failed midway',
      (response) => events(response).end('event: error\ndata: {"type":"overloaded"}\n\n'),
    ],
    [
      'unavailable',
      'connection',
      (response) => events(response).write('data: 1\n\n', () => response.destroy()),
    ],
    ['rejected', 'maxResponseBytes', (response) => events(response).write(`data: ${'x'.repeat(2000)}`)],
    ['invalid_output', 'not an event stream', (response) => json(response, 200, [])],
  ])('fails with %s: %s', async (code, words, answer) => {
    const { baseUrl } = await mockApi(answer);
    const error = await failureOf(collect(client(Watch, { baseUrl, maxResponseBytes: 1000 }).stream(Watch)));
    expect([error.code, error.message]).toEqual([code, expect.stringContaining(words)]);
  });
});
