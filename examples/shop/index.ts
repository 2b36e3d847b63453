import { createMediator, type Mediator } from 'tool-mediator';
import { type AiCall, aiOnly, flagAiCalls, type Logger, logging, rateLimit } from 'tool-mediator/middleware';
import { NotifyCustomer, OrderPlaced } from '../../contracts/shop.js';
import { openDatabase } from './database.js';
import { handleOrders } from './orders.js';
import { handleProducts } from './products.js';
import { handleUtilities } from './utilities.js';

export interface ShopOptions {
  /** The SQLite database, such as `file:shop.db`. Default: a fresh one in memory. */
  readonly url?: string | undefined;
  /** Told of each call that came from a model, nested and refused ones too. */
  readonly onAiCall?: ((call: AiCall) => void) | undefined;
  /** Gets one record per call. Default: nothing is logged. */
  readonly logger?: Logger | undefined;
}

/** The sample shop: every contract's handler, behind one pipeline. */
export async function createShop({
  url = ':memory:',
  onAiCall,
  logger,
}: ShopOptions = {}): Promise<Mediator> {
  const db = await openDatabase(url);

  const mediator = createMediator().use(aiOnly(rateLimit({ limit: 120, windowMs: 60_000 })));
  if (onAiCall) mediator.use(flagAiCalls(onAiCall));
  if (logger) mediator.use(logging({ logger }));

  handleProducts(mediator, db);
  handleOrders(mediator, db);
  handleUtilities(mediator);

  // A call through `ctx` keeps its origin: if a model placed the order, this one is flagged as well.
  mediator.on(OrderPlaced, ({ id }, ctx) =>
    ctx.send(NotifyCustomer, { orderId: id, message: `Thank you. We have your order ${id}.` }),
  );
  return mediator;
}
