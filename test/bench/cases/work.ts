import { z } from 'zod';

/** One way of doing a row's work. `run` gets a count and answers a number that `expected` foretells. */
export interface Case {
  run(count: number): Promise<unknown>;
  /** Finds the number in a result. */
  read(result: never): number;
  expected(count: number): number;
  /** How many calls it takes to warm up: fewer when one call is itself a long loop. Default: 10,000. */
  readonly warmUpCalls?: number | undefined;
}

export const orderSchema = () => z.object({ id: z.int(), item: z.string(), quantity: z.int().positive() });
export type Order = z.infer<ReturnType<typeof orderSchema>>;

const ORDERS: Order[] = Array.from({ length: 1024 }, (_, id) => ({
  id,
  item: `item-${id * 7919}`,
  quantity: (id % 9) + 1,
}));

/** Inputs vary, so that the engine cannot fold the work away. */
export const orderAt = (count: number): Order => ORDERS[count % ORDERS.length] as Order;

export const totalOf = ({ id, item, quantity }: Order): number => id + item.length * quantity;

/** The handler that every library is given. */
export const price = async (order: Order) => ({ id: order.id, total: totalOf(order) });

/** A case whose `call` takes an order to `price`. */
export function pricing(call: (order: Order, count: number) => Promise<unknown>): Case {
  return {
    run: (count) => call(orderAt(count), count),
    read: (result: { total: number }) => result.total,
    expected: (count) => totalOf(orderAt(count)),
  };
}

/** A POST with the headers that a server would hand on. */
export function jsonPost(path: string, value: unknown, headers?: Record<string, string>): Request {
  const body = JSON.stringify(value);
  return new Request(`http://localhost${path}`, {
    method: 'POST',
    headers: {
      host: 'localhost',
      'content-type': 'application/json',
      'content-length': `${body.length}`,
      ...headers,
    },
    body,
  });
}

/** A case that posts an order to a server's handler, and reads the reply. No socket is involved. */
export function posting(handle: (request: Request) => Response | Promise<Response>): Case {
  return pricing(async (order) => (await handle(jsonPost('/price', order))).json());
}

/** A case whose `subscribe` adds listeners and returns the function that publishes to them. */
export function publishing(
  listenerCount: number,
  subscribe: (listeners: ((order: Order) => Promise<void>)[]) => (order: Order) => Promise<unknown>,
): Case {
  let heard = 0;
  const publish = subscribe(
    Array.from({ length: listenerCount }, () => async (order: Order) => {
      heard += totalOf(order);
    }),
  );
  return {
    run(count) {
      heard = 0;
      return publish(orderAt(count));
    },
    read: () => heard,
    expected: (count) => listenerCount * totalOf(orderAt(count)),
  };
}

export const MIDDLEWARE_COUNT = 5;
