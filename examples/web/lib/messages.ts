import type { UIMessage } from 'ai';
import type { InputOf } from 'tool-mediator';
import type { CancelOrder, SendConfirmation } from '../../../contracts/shop.js';

/** The tools that the page shows in a way of their own. Their parts are typed, as `tool-CancelOrder`. */
export type ShopTools = {
  CancelOrder: { input: InputOf<typeof CancelOrder>; output: string };
  SendConfirmation: { input: InputOf<typeof SendConfirmation>; output: string };
};

export type ShopMessage = UIMessage<unknown, never, ShopTools>;
