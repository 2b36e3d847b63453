import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { act, client, sent, served } from '../support.js';

describe('uploads', () => {
  async function uploaded(scan, file: object | boolean = true) {
    const fields = { scan: { in: 'body', file } };
    const Upload = act('POST /a', z.object({ scan: z.string() }), { body: 'multipart', fields });
    const { bytes, headers } = await sent(Upload, { scan });
    const part = (await new Response(bytes, { headers }).formData()).get('scan');
    return [part.name, part.type, await part.text()];
  }

  it.each([
    ['data:text/csv;name=Q1%20sales.csv;base64,YSxi', ['Q1 sales.csv', 'text/csv', 'a,b']],
    ['data:text/plain;charset=utf-8;base64,YSxi', ['scan.txt', 'text/plain', 'a,b']],
    ['data:;filename=..%2F..%2Fa%0D%0A.txt;base64,YSxi', ['a.txt', 'application/octet-stream', 'a,b']],
    [btoa('%PDF-1.7'), ['scan.pdf', 'application/pdf', '%PDF-1.7']],
    ['YSxi', ['scan', 'application/octet-stream', 'a,b']],
  ])('finds the name and type of %s', async (value, expected) => {
    expect(await uploaded(value)).toEqual(expected);
  });

  it("prefers the contract's name and type to the model's", async () => {
    const stated = { filename: 'a.csv', contentType: 'text/csv' };
    expect(await uploaded('data:text/html;name=a.html;base64,YSxi', stated)).toEqual([
      'a.csv',
      'text/csv',
      'a,b',
    ]);
  });
});

describe('an optional body', () => {
  const input = z.object({ id: z.int(), reason: z.string().optional() });
  const Cancel = act('POST /orders/{id}/cancel', input, { optionalBody: true });

  it('is left out when none of its fields is given', async () => {
    const { body, headers } = await sent(Cancel, { id: 1 });
    expect([body, headers['content-type']]).toEqual(['', undefined]);
    expect((await sent(Cancel, { id: 1, reason: '' })).body).toBe('{"reason":""}');
    expect((await sent(act('POST /orders/{id}/cancel', input), { id: 1 })).body).toBe('{}');
  });

  it('is left out when the field that is the whole body is', async () => {
    const whole = z.object({ options: z.object({ reason: z.string() }).optional() });
    const { body, headers } = await sent(act('POST /a', whole, { fields: { options: 'wholeBody' } }), {});
    expect([body, headers['content-type']]).toEqual(['', undefined]);
  });
});

it('sends a merge patch with its nulls, and without what was left out', async () => {
  const input = z.object({ name: z.string().nullish(), address: z.object({ flat: z.int().nullish() }) });
  const Patch = act('PATCH /a', input, { contentType: 'application/merge-patch+json' });
  expect(await sent(Patch, { address: { flat: null } })).toMatchObject({
    headers: { 'content-type': 'application/merge-patch+json' },
    body: '{"address":{"flat":null}}',
  });
});

it('sends and serves QUERY with a body', async () => {
  const Search = act('QUERY /orders', z.object({ where: z.object({ ids: z.array(z.int()) }) }));
  const { handle } = served(Search);
  // Node 20's own server does not know the method.
  const fetch = (url, init) => handle(new Request(url, init));
  const input = { where: { ids: [1] } };
  expect(await client(Search, { baseUrl: 'http://127.0.0.1', fetch }).request(Search, input)).toEqual(input);
});
