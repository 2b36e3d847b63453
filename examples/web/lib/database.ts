/** One SQLite file holds the shop, the chats and the log of calls. */
export const url = process.env.SHOP_DB_URL || 'file:web.db';
