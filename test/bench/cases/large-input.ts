import type { Tool } from 'ai';
import { createMediator, defineRequest } from 'tool-mediator';
import { toTools } from 'tool-mediator/ai';
import { z } from 'zod';
import { callAsSdk } from './tool-call.js';
import { type Case, type Order, orderAt, orderSchema, totalOf } from './work.js';

/** The ways in which a model may send a list of orders. */
const FORMS = {
  valid: (orders: Order[]) => orders,
  quoted: (orders: Order[]) =>
    orders.map(({ id, item, quantity }) => ({ id: `${id}`, item, quantity: `${quantity}` })),
  python: (orders: Order[]) => JSON.stringify(orders).replaceAll('"', "'"),
};

const sum = (orders: Order[]): number => orders.reduce((total, order) => total + totalOf(order), 0);
const ordersOf = (length: number): Order[] => Array.from({ length }, (_, n) => orderAt(n));

function summing(form: keyof typeof FORMS, bytes: number) {
  const Sum = defineRequest({
    name: 'Sum',
    description: 'Adds up orders',
    input: z.object({ orders: z.array(orderSchema()) }),
  });
  const only = toTools(createMediator().handle(Sum, ({ orders }) => sum(orders))).Sum as Tool;
  const bytesEach = JSON.stringify(FORMS[form](ordersOf(1024))).length / 1024;
  const orders = ordersOf(Math.floor(bytes / bytesEach));
  const sent = FORMS[form](orders);
  return { total: sum(orders), run: () => callAsSdk(only, { orders: sent }), warmUpCalls: 10 };
}

export function accepted(form: keyof typeof FORMS, bytes: number): Case {
  const { total, ...call } = summing(form, bytes);
  return { ...call, read: (result: number) => result, expected: () => total };
}

export function refused(form: keyof typeof FORMS, bytes: number): Case {
  const { run, warmUpCalls } = summing(form, bytes);
  return {
    warmUpCalls,
    run: () => run().catch(String),
    read: (message: string) => Number(message.includes('maxInputBytes')),
    expected: () => 1,
  };
}
