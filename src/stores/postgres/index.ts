export type { PostgresClient, PostgresOptions } from './connection.js';
export { postgresHistory } from './history.js';
export { postgresStore } from './store.js';
