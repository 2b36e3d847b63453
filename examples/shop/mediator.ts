// The shop, ready for the `tool-mediator` command. It prints nothing, because MCP speaks on stdout.
import { createShop } from './index.js';

export default await createShop();
