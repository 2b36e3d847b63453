// The mediator is made in this one module. The page and the route both import it.
import { flagAiCalls } from 'tool-mediator/middleware';
import { createShop } from '../../shop/index.js';
import { logCall } from './call-log.js';
import { url } from './database.js';

export const mediator = await createShop({ url });
mediator.use(flagAiCalls(logCall, { includeInput: true }));
