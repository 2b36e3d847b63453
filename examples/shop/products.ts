import type { Client } from '@libsql/client';
import type { Mediator } from 'tool-mediator';
import { Product, SearchProducts } from '../../contracts/shop.js';

/** Handles the catalogue. */
export function handleProducts(mediator: Mediator, db: Client): void {
  mediator.handle(SearchProducts, async ({ query, category = null, limit }) => {
    const { rows } = await db.execute(
      `SELECT sku, name, category, price_cents AS priceCents, stock FROM products
       WHERE instr(lower(name || ' ' || category), lower(:query)) AND (:category IS NULL OR category = :category)
       ORDER BY price_cents LIMIT :limit`,
      { query, category, limit },
    );
    return Product.array().parse(rows);
  });
}
