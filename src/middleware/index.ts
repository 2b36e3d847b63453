export { type MemoryStoreOptions, memoryStore } from '../stores/memory.js';
export type { Store } from '../stores/store.js';
export { aiOnly } from './ai-only.js';
export { authorize } from './authorize.js';
export { type AiCall, flagAiCalls } from './flag-ai-calls.js';
export { type Logger, type LoggingOptions, logging } from './logging.js';
export { type RateLimitOptions, rateLimit } from './rate-limit.js';
export { when } from './when.js';
