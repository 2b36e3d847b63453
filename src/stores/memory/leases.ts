/** The leases of a memory history, by conversation. */
export class Leases {
  readonly #leases = new Map<string, { holder: string; expiresAt: number }>();
  #sweepAtSize = 0;

  /** Does what `History.lease` describes. */
  take(key: string, holder: string, ttlMs: number): boolean {
    const now = Date.now();
    if (this.#leases.size >= this.#sweepAtSize) this.#sweep(now);
    const current = this.#leases.get(key);
    if (current && current.holder !== holder && current.expiresAt > now) return false;
    if (ttlMs === 0) this.#leases.delete(key);
    else this.#leases.set(key, { holder, expiresAt: now + ttlMs });
    return true;
  }

  delete(key: string): void {
    this.#leases.delete(key);
  }

  /** Runs each time the map has doubled, so that its cost per lease stays constant. */
  #sweep(now: number): void {
    for (const [key, { expiresAt }] of this.#leases) if (expiresAt <= now) this.#leases.delete(key);
    this.#sweepAtSize = this.#leases.size * 2;
  }
}
