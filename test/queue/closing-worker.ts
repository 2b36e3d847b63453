// Closes its queue when told to. The process must then end by itself, with nothing printed.
import { once } from 'node:events';
import { createMediator } from 'tool-mediator';
import { bullQueue } from 'tool-mediator/queue';

const queue = await bullQueue(createMediator(), { url: process.argv[2], timeoutMs: 500, onError() {} });
await queue.drain().catch(() => {});
process.send('ready');
await once(process, 'message');
await queue.close();
process.disconnect();
