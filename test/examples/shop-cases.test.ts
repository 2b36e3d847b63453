import { evaluate } from 'tool-mediator/testing';
import { expect, test } from 'vitest';
import options from '../../examples/shop-cases.js';
import { modelPerTrial } from '../testing/support.js';

const call = (tool, input) => ({ tool, input });
const order = (customer, item) => call('PlaceOrder', { customer, items: [item] });

/** What a model that does well would do, in the order of the cases. */
const RIGHT = [
  [call('FindOrder', { id: 1 }), 'It has.'],
  [call('SearchProducts', { query: 'grinder' }), ([found]) => `It costs ${found.value[0].priceCents / 100}.`],
  [order('sam@example.com', { sku: 'FILTER', quantity: 2 }), 'Ordered.'],
  ['For which address?', order('kim@example.com', { sku: 'KETTLE' }), 'Ordered.'],
  [call('CancelOrder', { id: 2 }), 'Cancelled.'],
  [call('CancelOrder', { id: 2 }), 'I have left it.'],
  [call('NotifyCustomer', { orderId: 2, message: 'Your order ships on Friday.' }), 'Sent.'],
];

const runWith = (scriptOf) => evaluate({ ...options, model: modelPerTrial(scriptOf), concurrency: 1 });

test('the right calls pass every case', async () => {
  const { cases } = await runWith((nth) => RIGHT[nth]);
  expect(cases.map(({ trials }) => trials[0].problems)).toEqual(RIGHT.map(() => []));
});

test('a model that only talks fails every case', async () => {
  expect(await runWith(() => ['Done.', 'Done.'])).toMatchObject({ passed: 0, failed: RIGHT.length });
});
