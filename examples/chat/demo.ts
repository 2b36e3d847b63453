import type { scriptedModel } from 'tool-mediator/testing';

/** What the user says, and what the model chooses to do. Its replies are worded from the real results. */
export const demo: { user: string; script: Parameters<typeof scriptedModel>[0] }[] = [
  {
    user: 'Order two bags of filter roast for sam@example.com.',
    script: [
      { tool: 'SearchProducts', input: { query: 'filter' } },
      // Models often quote numbers. That has only one reading, so it is repaired.
      {
        tool: 'PlaceOrder',
        input: { customer: 'sam@example.com', items: [{ sku: 'FILTER', quantity: '2' }] },
      },
      ([, order]) => {
        const { id, totalCents } = Object(order?.value);
        return `That is order ${id}, for ${(totalCents / 100).toFixed(2)}.`;
      },
    ],
  },
  {
    user: 'What time is it at our roastery in Kyoto?',
    script: [
      // This one is wrong, so it is refused, with words that let the model mend it.
      { tool: 'GetTime', input: { timeZone: 'Kyoto' } },
      { tool: 'GetTime', input: { timeZone: 'Asia/Tokyo' } },
      ([, time]) => `It is ${Object(time?.value).local}.`,
    ],
  },
  {
    user: 'Cancel order 2.',
    script: [{ tool: 'CancelOrder', input: { id: 2 } }, 'You said no, so I have left it.'],
  },
];
