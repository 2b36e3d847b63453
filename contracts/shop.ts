// What the shop can do. Only schemas live here, so a browser or another service can import this file.
import { defineCommand, defineEvent, defineRequest, defineStream } from 'tool-mediator';
import { z } from 'zod';

const OrderId = z.int().positive().describe('The order number');
const Sku = z.string().max(40).describe('The product code, as SearchProducts gives it');
const Category = z.enum(['coffee', 'tea', 'equipment']);
const Status = z.enum(['open', 'shipped', 'cancelled']);

export const Product = z.object({
  sku: Sku,
  name: z.string(),
  category: Category,
  priceCents: z.int(),
  stock: z.int(),
});

export const Order = z.object({
  id: OrderId,
  customer: z.email(),
  status: Status,
  items: z.array(z.object({ sku: Sku, quantity: z.int(), priceCents: z.int() })),
  totalCents: z.int(),
  placedAt: z.date(),
});

export const SearchProducts = defineRequest({
  name: 'SearchProducts',
  description: 'Searches the catalogue, cheapest first',
  input: z.object({
    query: z.string().max(100).default('').describe('Part of a name or a category. Leave it out to see all'),
    category: Category.optional(),
    limit: z.int().min(1).max(50).default(10),
  }),
  output: z.array(Product),
  tool: { readOnly: true },
  http: { method: 'GET', path: '/products' },
});

export const OrderPlaced = defineEvent({ name: 'OrderPlaced', input: Order });

export const PlaceOrder = defineRequest({
  name: 'PlaceOrder',
  description: 'Places an order and emails the customer a confirmation',
  input: z.object({
    customer: z.email().describe("The customer's email address"),
    items: z
      .array(z.object({ sku: Sku, quantity: z.int().min(1).max(100).default(1) }))
      .min(1)
      .max(20)
      .refine((items) => new Set(items.map(({ sku }) => sku)).size === items.length, 'List each sku once'),
  }),
  output: Order,
  publishes: OrderPlaced,
  http: { method: 'POST', path: '/orders' },
});

export const FindOrder = defineRequest({
  name: 'FindOrder',
  description: 'Looks up one order by its number',
  input: z.object({ id: OrderId }),
  output: Order,
  tool: { readOnly: true },
  http: { method: 'GET', path: '/orders/{id}' },
});

export const ListOrders = defineStream({
  name: 'ListOrders',
  description: 'Lists orders, oldest first',
  input: z.object({ status: Status.optional().describe('Only orders with this status') }),
  output: Order,
  tool: { readOnly: true },
  http: { method: 'GET', path: '/orders' },
});

export const CancelOrder = defineCommand({
  name: 'CancelOrder',
  description: 'Cancels an order that has not shipped, and puts its items back in stock',
  input: z.object({ id: OrderId, reason: z.string().max(500).optional() }),
  approval: true, // a model may ask; a person decides
  tool: { destructive: true },
  http: { method: 'POST', path: '/orders/{id}/cancel' },
});

export const NotifyCustomer = defineCommand({
  name: 'NotifyCustomer',
  description: 'Emails the customer who placed an order',
  // It takes an order and no address, so a model cannot be talked into writing to anyone else.
  input: z.object({ orderId: OrderId, message: z.string().min(1).max(2000) }),
  http: { method: 'POST', path: '/orders/{orderId}/notifications' },
});

export const ReadOrderNote = defineRequest({
  name: 'ReadOrderNote',
  description: 'Reads the note that the customer left with an order',
  input: z.object({ orderId: OrderId }),
  output: z.object({ note: z.string().nullable() }), // an outsider wrote it, so it is not `trusted`
  tool: { readOnly: true },
});

export const SendConfirmation = defineCommand({
  name: 'SendConfirmation',
  description: "Emails a copy of an order's confirmation to an address",
  input: z.object({ orderId: OrderId, to: z.email() }),
  approval: { unlessKnown: ['to'] }, // nobody is asked about an address that the user typed
});
