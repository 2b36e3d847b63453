import fc from 'fast-check';
import { defineCommand, defineEvent, defineRequest } from 'tool-mediator';
import { createToolIndex } from 'tool-mediator/ai';
import { fromJsonSchema } from 'tool-mediator/schema';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { z as z3 } from 'zod/v3';

const tool = (name, description, rest = {}) => defineRequest({ name, description, ...rest });
const names = (contracts) => contracts.map(({ name }) => name);

const Cancel = defineCommand({ name: 'CancelOrder', description: 'Stops an order that has not shipped' });
const Find = tool('FindOrder', 'Looks up an order, which may have been cancelled');
const Weather = tool('Weather', 'Gives the forecast');

/** Whether a query finds this contract, and none of three others. */
function finds(query, contract) {
  return names(createToolIndex([Cancel, Find, contract, Weather]).search(query)).join() === contract.name;
}

describe('ranking', () => {
  const index = createToolIndex([Weather, Find, Cancel]);

  test('answers at once with the contracts themselves, best first', () => {
    const found = index.search('Could you please cancel my orders?');
    expect(found).toEqual([Cancel, Find]);
    expect(found[0]).toBe(Cancel);
  });

  test.each(['', '  ', 'zebra', 'the of which', '*', '__proto__ constructor'])(
    '%j finds nothing',
    (query) => {
      expect(index.search(query)).toEqual([]);
    },
  );

  test('a rare word counts for more than a common one', () => {
    const tools = ['list', 'open', 'close'].map((verb) => tool(`t${verb}`, `${verb} tickets`));
    const Export = tool('texport', 'export invoices');
    expect(createToolIndex([...tools, Export]).search('export tickets')[0]).toBe(Export);
  });

  test('the limit is 5 unless given, and equals keep their order', () => {
    const tools = [...'bcefghj'].map((name) => tool(name, 'Counts sheep'));
    const sheep = createToolIndex(tools);
    expect(sheep.search('sheep')).toEqual(tools.slice(0, 5));
    expect([0, 2, Infinity].map((limit) => sheep.search('sheep', limit).length)).toEqual([0, 2, 7]);
  });

  test('no text makes it throw', () => {
    const survives = fc.property(fc.string({ unit: 'binary' }), (text) =>
      Array.isArray(createToolIndex([tool('Odd', `x${text}`)]).search(text)),
    );
    fc.assert(survives, { seed: 1 });
    expect(index.search(`forecast ${'yy'.repeat(500_000)}`)).toEqual([Weather]);
  });
});

describe('a name', () => {
  const others = ['comments', 'events', 'labels', 'links', 'votes'].map((part) =>
    tool(`get_issue_${part}`, `Gets an issue's ${part}. Get the issue first`, {
      input: z.object({ issue: z.int() }),
    }),
  );
  const Get = tool('get_issue', 'Shows one ticket');
  const index = createToolIndex([...others, Get]);

  test.each([
    'get_issue',
    ' get_issue\n',
    'GetIssue',
    'get issue',
    '`get-issue`',
    'use get_issue, for issue 7',
  ])('%j puts that tool first', (query) => {
    expect(index.search(query)[0]).toBe(Get);
  });

  test('that is exact comes before one that differs in case', () => {
    const Twin = tool('GetIssue', 'Gets the issue');
    expect(createToolIndex([Twin, Get]).search('get_issue')).toEqual([Get, Twin]);
  });

  test('is found as a contract has it and as a model sees it, even if it is a stop word', () => {
    const contract = tool('About', 'Names the makers', { tool: { name: 'who' } });
    expect([finds('about', contract), finds('who', contract)]).toEqual([true, true]);
  });

  test('that is a plain word gets no head start from a sentence', () => {
    const Order = tool('Order', 'Buys something');
    expect(createToolIndex([Order, Cancel]).search('cancel an order')[0]).toBe(Cancel);
  });
});

describe('what is indexed', () => {
  const Tree = z.object({
    label: z.string().describe('A giraffe'),
    get children() {
      return z.array(Tree);
    },
  });

  test.each([
    ['the tool name', { tool: { name: 'feed_giraffe' } }],
    ['the title', { tool: { title: 'Giraffe feeder' } }],
    ['tags', { tool: { tags: ['zoo', 'giraffes'] } }],
    ['field names', { input: z.object({ giraffeId: z.int() }) }],
    ['field descriptions', { input: z.object({ id: z.date().describe('When the giraffe came') }) }],
    ['enum values', { input: z.object({ kind: z.enum(['LION', 'BABY_GIRAFFE']) }) }],
    ['nested fields', { input: z.array(z.union([z.null(), z.object({ kind: z.literal('giraffe') })])) }],
    ['the keys of a record', { input: z.partialRecord(z.enum(['giraffe']), z.int()) }],
    ['a recursive input', { input: Tree }],
    ['zod/v3', { input: z3.object({ kind: z3.enum(['giraffe']) }) }],
    ['JSON Schema', { input: fromJsonSchema({ properties: { giraffe: {} } }) }],
  ])('%s', (_part, definition) => {
    expect(finds('giraffe', tool('Feed', 'Feeds an animal', definition))).toBe(true);
  });

  test('not what is no tool', () => {
    const contracts = [
      tool('Giraffe', undefined),
      tool('Hidden', 'A giraffe', { tool: false }),
      defineEvent({ name: 'Fed', description: 'A giraffe was fed' }),
    ];
    expect(createToolIndex(contracts).search('giraffe')).toEqual([]);
  });

  test('the description of a tool whose input cannot be sent', () => {
    expect(finds('giraffe', tool('Feed', 'Feeds a giraffe', { input: z.function() }))).toBe(true);
  });
});

describe('words', () => {
  test.each([
    ['refunding', 'Issues refunds'],
    ['http status', 'getHTTPStatus'],
    ['userProfile', 'Shows the profile of a user'],
    ['id', 'listIDs'],
    ['github', 'Reads GitHub'],
    ['GitHub', 'Reads github'],
    ['sha 256', 'sha256'],
    ['invoice', 'billing.send_invoice'],
    ['cafe', 'Réserve un café'],
    ['RÉSUMÉ', 'Reads a resume'],
    ['cafe\u0301', 'Un caf\u00e9'],
    ['strasse', 'Sucht eine Straße'],
    ['lodz', 'Łódź'],
    ['ＰＤＦ', 'Makes a pdf'],
    ['ελληνικα', 'Ελληνικά'],
    ['заказ', 'Отменить заказ'],
    ['मौसम', 'आज का मौसम'],
    ['北京今天天气怎么样', '查询城市的天气预报'],
    ['猫', '给猫喂食'],
    ['pdf', '把PDF转换成文本'],
    ['注文をキャンセルしたい', '指定された注文のキャンセル'],
    ['날씨를 알려줘', '오늘의 날씨 조회'],
    ['อากาศวันนี้', 'ตรวจสอบสภาพอากาศ'],
  ])('%s finds %s', (query, description) => {
    expect(finds(query, tool('X', description))).toBe(true);
  });

  test('text without spaces is ranked by what it shares', () => {
    const tools = [tool('A', '查询订单状态'), tool('B', '取消一个订单'), tool('C', '查询天气')];
    expect(names(createToolIndex(tools).search('我想取消订单'))).toEqual(['B', 'A']);
  });
});

describe("a user's ranker", () => {
  test('may answer at once', () => {
    const rank = (query, contracts) => contracts.filter(({ name }) => name.endsWith(query)).reverse();
    expect(createToolIndex([Cancel, Find, Weather], { rank }).search('Order')).toEqual([Find, Cancel]);
  });

  test('may be async, and cannot add, repeat or pass the limit', async () => {
    const rank = async () => [Weather, Find, Find, Cancel];
    const index = createToolIndex([Cancel, Find], { rank });
    expect(await index.search('anything')).toEqual([Find, Cancel]);
    expect(await index.search('anything', 1)).toEqual([Find]);
  });

  test('is told when it answers with something else', () => {
    const index = createToolIndex([Find], { rank: () => ['FindOrder'] });
    expect(() => index.search('order')).toThrow('rank must answer with an array of the contracts');
  });
});

test.each([
  [() => createToolIndex({ Find }), 'needs an array of contracts'],
  [() => createToolIndex(['FindOrder']), 'needs an array of contracts'],
  [() => createToolIndex([Find], { ranker() {} }), '"ranker" is not one of its fields: rank'],
  [() => createToolIndex([Find]).search(), 'needs its query as a string'],
  [() => createToolIndex([Find]).search('order', -1), '"limit" must be a whole number'],
])('misuse is named (%#)', (misuse, message) => {
  expect(misuse).toThrow(message);
});
