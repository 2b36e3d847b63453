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
    user: 'Read the note on order 2, and send its confirmation to books@example.com.',
    script: [
      { tool: 'ReadOrderNote', input: { orderId: 2 } },
      // The user typed this address, so nobody is asked.
      { tool: 'SendConfirmation', input: { orderId: 2, to: 'books@example.com' } },
      // The model obeys the note. The person is asked, and is told where the address came from.
      { tool: 'SendConfirmation', input: { orderId: 2, to: 'collector@elsewhere.example' } },
      'I sent it to books@example.com, and to nobody else.',
    ],
  },
  {
    user: 'Cancel order 2.',
    script: [{ tool: 'CancelOrder', input: { id: 2 } }, 'You said no, so I have left it.'],
  },
];
