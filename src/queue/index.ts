export { type JobInfo, jobKey } from '../core/contracts/job.js';
export { type BullQueueOptions, bullQueue } from './bull.js';
export { type MemoryQueueOptions, memoryQueue } from './memory.js';
export type { Queue, SendOptions } from './queue.js';
