const MASK = 2n ** 64n - 1n;

/**
 * Nine letters and digits that stand for a text, and change when it does. It is FNV-1a run twice with two
 * primes: quick and synchronous, and no protection against a collision made on purpose.
 */
export function shortHash(text: string): string {
  let high = 0x811c9dc5;
  let low = 0x811c9dc5;
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    high = Math.imul(high ^ unit, 0x01000193);
    low = Math.imul(low ^ unit, 0x9e3779b1);
  }
  return (((BigInt(high) << 32n) ^ BigInt(low >>> 0)) & MASK).toString(36).padStart(9, '0').slice(-9);
}
