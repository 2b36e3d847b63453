import { defineKey, type Key } from '../core/keys.js';

/** Set by the queue's worker: rate limits counted this command when it was queued. It is not public. */
export const countedKey: Key<boolean> = /* @__PURE__ */ defineKey('counted', { inherit: false });
