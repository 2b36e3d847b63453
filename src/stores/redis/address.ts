// Kept out of connection.ts, so that the public types do not need ioredis to be installed.
import { DELAY } from '../../core/setup/option-rules.js';

/** How to reach a Redis server. */
export interface RedisAddress {
  /** Such as `redis://localhost:6379`, or `rediss://` for TLS. */
  readonly url: string;
  /** How long Redis may take to connect or to answer. Default: 2,000. */
  readonly timeoutMs?: number | undefined;
  /** Certificates and other options of Node's `tls.connect`. */
  readonly tls?: object | undefined;
}

/** The rules for a `RedisAddress`. */
export const REDIS_ADDRESS = {
  url: [
    (url: string) => /^rediss?:\/\/./.test(url) && URL.canParse(url),
    'a URL that starts with redis:// or rediss://',
  ],
  timeoutMs: DELAY,
  tls: true,
} as const;
