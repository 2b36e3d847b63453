export type { SqliteOptions } from './connection.js';
export { sqliteHistory } from './history.js';
export { sqliteStore } from './store.js';
