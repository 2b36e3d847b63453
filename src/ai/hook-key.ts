import { builtInKey, type Key } from '../core/contracts/keys.js';

/** What the AI SDK passed to the hook that made this call. It is set only for an adopted tool, which expects it. */
export const hookKey: Key<object> = /* @__PURE__ */ builtInKey('sdkHook');
