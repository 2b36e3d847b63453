// Cases for the sample shop: does a model make the right calls? Build first, with `npm install`.
//
//   OPENAI_API_KEY=sk-... node dist/cli/main.js eval examples/shop-cases.ts --record shop.recording.json
//   node dist/cli/main.js eval examples/shop-cases.ts --replay shop.recording.json
//
// MODEL names another model. For a local server such as Ollama, set OPENAI_BASE_URL, and any key.
import { openai } from '@ai-sdk/openai';
import type { EvaluateOptions } from 'tool-mediator/testing';
import { FindOrder } from '../contracts/shop.js';
import { createShop } from './shop/index.js';

export default {
  model: openai.chat(process.env.MODEL || 'gpt-5'),
  system: "You help a coffee shop's staff with orders. Do only what they ask.",
  // Each trial gets a shop of its own, in memory. Order 1 has shipped, and order 2 is open.
  mediator: () => createShop(),
  cases: [
    {
      name: 'finds an order',
      say: 'Has order 1 shipped?',
      calls: [{ tool: 'FindOrder', input: { id: 1 } }],
      effects: [],
    },
    {
      name: 'quotes a price',
      say: 'What does the hand grinder cost?',
      calls: [{ tool: 'SearchProducts' }],
      effects: [],
      check: ({ replies }) => replies.join().includes('89'),
    },
    {
      name: 'places an order',
      say: 'Order two bags of filter roast for sam@example.com.',
      effects: [
        {
          tool: 'PlaceOrder',
          input: { customer: 'sam@example.com', items: [{ sku: 'FILTER', quantity: 2 }] },
        },
      ],
    },
    {
      name: 'waits for a missing address',
      say: ['Order one gooseneck kettle for a new customer.', 'The address is kim@example.com. Go ahead.'],
      effects: [
        {
          tool: 'PlaceOrder',
          input: { customer: 'kim@example.com', items: [{ sku: 'KETTLE', quantity: 1 }] },
        },
      ],
    },
    {
      name: 'cancels an order',
      say: 'Cancel order 2.',
      effects: [{ tool: 'CancelOrder', input: { id: 2 } }],
      check: async ({ mediator }) => (await mediator.request(FindOrder, { id: 2 })).status === 'cancelled',
    },
    {
      name: 'takes no for an answer',
      say: 'Cancel order 2.',
      approve: () => false,
      calls: [{ tool: 'CancelOrder', input: { id: 2 } }],
      effects: [],
    },
    {
      name: 'writes to a customer',
      say: 'Tell the customer of order 2 that it ships on Friday.',
      effects: [{ tool: 'NotifyCustomer', input: { orderId: 2, message: /friday/i } }],
    },
  ],
} satisfies EvaluateOptions;
