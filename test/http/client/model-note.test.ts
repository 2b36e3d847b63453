import { defineCommand } from 'tool-mediator';
import { toTools } from 'tool-mediator/ai';
import { attachReply } from 'tool-mediator/http';
import { cache } from 'tool-mediator/middleware';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { act, client, json, mockApi, replyWith } from '../support.js';

const List = act(
  'GET /orders',
  z.object({ page: z.int().optional(), after: z.string().optional(), tag: z.array(z.string()).optional() }),
  { description: 'Lists', fields: { after: { in: 'query', name: 'page[after]' } } },
);
const Export = act('POST /exports', undefined, { description: 'Exports' }, defineCommand);

/** What the AI SDK would send to a model for one call. */
async function modelReads(mediator, input = {}) {
  const { execute, toModelOutput } = toTools(mediator).Act;
  const output = await execute(input, { toolCallId: '1', messages: [] });
  return (await toModelOutput({ toolCallId: '1', input, output })).value;
}

function listed(headers, init = {}) {
  return replyWith('[1]', { headers: { 'content-type': 'application/json', ...headers }, ...init });
}

describe('pages', () => {
  it.each([
    ['</orders?page=2>; rel="next"', {}, '{"page":2}'],
    ['<?page=1>; rel=prev, <?page=3&tag=a>; title="a, b"; REL=Next', { page: 2, tag: ['a'] }, '{"page":3}'],
    ["<https://api.example.com/v2/orders?page=2>; rel='next last'", {}, '{"page":2}'],
    ['</orders?page%5Bafter%5D=1%2C2>; rel="next"', {}, '{"after":"1,2"}'],
    ['</orders?tag=a&tag=b>; rel="next"', { tag: ['a'] }, '{"tag":["a","b"]}'],
  ])('turns the link %s into arguments', async (link, input, changes) => {
    expect(await modelReads(client(List, listed({ link })), input)).toEqual({
      result: [1],
      note: `There are more results. For the next page, call again with the same arguments and ${changes}.`,
    });
  });

  it.each([
    [{ link: '</orders?page=2&cursor=x>; rel="next"' }, 'The next page is at /orders?page=2&cursor=x'],
    [{ link: '</orders/pages/2>; rel="next"' }, 'The next page is at /orders/pages/2'],
    [{ link: '<javascript:next()>; rel="next"' }, /^There are more results\.$/],
    [{ link: `</orders?cursor=${'x'.repeat(3000)}>; rel="next"` }, /^There are more results\.$/],
    [{ 'x-next-page': '2' }, 'x-next-page header is "2"'],
    [{ 'x-ms-continuation': 'abc' }, 'x-ms-continuation header is "abc"'],
    [{ 'x-total-count': '40' }, 'These are 1 of 40 results.'],
    [{ 'x-wp-total': '40', 'x-wp-totalpages': '4' }, 'These are 1 of 40 results.'],
    [{ 'content-range': '0-0/40' }, 'These are 1 of 40 results.'],
  ])('says that there is more where no argument leads to it: %#', async (headers, note) => {
    expect((await modelReads(client(List, listed(headers)))).note).toMatch(note);
  });

  it.each([
    { link: '</orders?page=1>; rel="first", </next>; rel="prev"' },
    { 'x-next-page': '', 'x-total-count': '1' },
    { link: '</orders?page=2>; rel="next"; results="false"' },
    { 'content-range': 'bytes 0-2/3', 'x-total-pages': '2' },
    {},
  ])('adds nothing on the last page: %j', async (headers) => {
    expect(await modelReads(client(List, listed(headers)))).toEqual([1]);
  });

  it('keeps a credential in the link from the model', async () => {
    const decorate = ({ url }) => url.searchParams.set('api_key', 'FAKE-key');
    const noteFor = async (link) => (await modelReads(client(List, { ...listed({ link }), decorate }))).note;
    expect(await noteFor('<?api_key=FAKE-key&page=2>; rel=next')).toMatch(/and \{"page":2\}\.$/);
    expect(await noteFor('<?api_key=FAKE-key&cursor=2>; rel=next')).toContain('api_key=[redacted]&cursor=2');
  });

  it('leaves the result as it is for code, and keeps the note in a cache', async () => {
    const mediator = client(List, listed({ link: '<?page=2>; rel=next' }), [cache({ ttlMs: 60_000 })]);
    expect(await mediator.request(List, {})).toEqual([1]);
    expect((await modelReads(mediator)).note).toContain('{"page":2}');
  });
});

describe('statuses', () => {
  it.each([
    [
      202,
      { location: '/jobs/7', 'retry-after': '5' },
      /not finished.*Check in 5 s\. Its status is at \/jobs\/7/,
    ],
    [202, { 'operation-location': 'https://u:p@jobs.example.com/7' }, 'at https://jobs.example.com/7'],
    [202, {}, 'not finished'],
    [201, { location: '/exports/7' }, 'It was created at /exports/7'],
    [207, {}, 'may have failed'],
  ])('explains a %i with %j', async (status, headers, note) => {
    expect(await modelReads(client(Export, replyWith(null, { status, headers })))).toMatch(note);
  });

  it('says that a 206 is partial', async () => {
    expect((await modelReads(client(List, listed({}, { status: 206 })))).note).toContain('only a part');
  });

  it('says where a 303 has led', async () => {
    const { baseUrl } = await mockApi((response, _, count) =>
      count === 1 ? response.writeHead(303, { location: '/exports/7' }).end() : json(response, 200, {}),
    );
    expect(await modelReads(client(Export, { baseUrl }))).toContain('(HTTP 303) to /exports/7');
  });
});

describe('files', () => {
  const PNG = 'iVBORw0KGgoAAAAN';
  const Download = act('GET /a', undefined, { description: 'Downloads', tool: { files: attachReply } });
  const download = (base64, type) =>
    modelReads(
      client(Download, replyWith(Buffer.from(base64, 'base64'), { headers: { 'content-type': type } })),
    );

  it('attaches an image, whatever the server calls it', async () => {
    const [text, file] = await download(PNG, 'application/octet-stream');
    expect(text.text).toMatch(/^\[attached\].*a file of 12 bytes/s);
    expect(file).toMatchObject({ mediaType: 'image/png' });
    expect(JSON.stringify(file)).toContain(PNG);
  });

  it('names the size and type of a file that no model can read', async () => {
    expect(await download('UEsDBA==', 'application/zip')).toMatch(/^UEsDBA==.*4 bytes \(application\/zip\)/s);
  });
});
