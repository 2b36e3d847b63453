import { type Client, createClient } from '@libsql/client';

// Stock moves in the statement that changes an order, so no two calls can sell or return the same unit.
const TABLES = `
  CREATE TABLE IF NOT EXISTS products (
    sku TEXT PRIMARY KEY, name TEXT NOT NULL, category TEXT NOT NULL, price_cents INTEGER NOT NULL,
    stock INTEGER NOT NULL CHECK (stock >= 0)
  );
  CREATE TABLE IF NOT EXISTS orders (
    id INTEGER PRIMARY KEY, customer TEXT NOT NULL, status TEXT NOT NULL DEFAULT 'open', cancel_reason TEXT,
    placed_at INTEGER NOT NULL DEFAULT (unixepoch())
  );
  CREATE TABLE IF NOT EXISTS order_items (
    order_id INTEGER, sku TEXT, quantity INTEGER NOT NULL, price_cents INTEGER NOT NULL,
    PRIMARY KEY (order_id, sku)
  ) WITHOUT ROWID;
  CREATE TABLE IF NOT EXISTS outbox (recipient TEXT NOT NULL, message TEXT NOT NULL);

  CREATE TRIGGER IF NOT EXISTS take_stock AFTER INSERT ON order_items BEGIN
    UPDATE products SET stock = stock - NEW.quantity WHERE sku = NEW.sku;
  END;
  CREATE TRIGGER IF NOT EXISTS return_stock AFTER UPDATE OF status ON orders WHEN NEW.status = 'cancelled' BEGIN
    UPDATE products SET stock = stock + item.quantity
    FROM order_items AS item WHERE item.order_id = NEW.id AND item.sku = products.sku;
  END;`;

const SAMPLE_DATA = `
  INSERT OR IGNORE INTO products VALUES
    ('ESPRESSO', 'Espresso beans, 1 kg', 'coffee', 2400, 40),
    ('FILTER', 'Filter roast, 250 g', 'coffee', 950, 25),
    ('SENCHA', 'Sencha green tea, 100 g', 'tea', 1200, 12),
    ('KETTLE', 'Gooseneck kettle', 'equipment', 5900, 4),
    ('GRINDER', 'Hand grinder', 'equipment', 8900, 2);
  INSERT OR IGNORE INTO orders (id, customer, status)
    VALUES (1, 'ada@example.com', 'shipped'), (2, 'lin@example.com', 'open');
  INSERT OR IGNORE INTO order_items VALUES (1, 'KETTLE', 1, 5900), (2, 'ESPRESSO', 2, 2400), (2, 'SENCHA', 1, 1200);`;

/** Opens the shop's database, and fills it if it is new. Several processes may do so at once. */
export async function openDatabase(url: string): Promise<Client> {
  const db = createClient({ url, timeout: 2_000 });
  const { rows } = await db.execute('PRAGMA user_version');
  if (rows[0]?.user_version === 0) {
    await db.executeMultiple(`BEGIN IMMEDIATE; ${TABLES} ${SAMPLE_DATA} PRAGMA user_version = 1; COMMIT;`);
  }
  return db;
}
