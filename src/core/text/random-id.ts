/** 96 random bits, as 21 letters and digits. */
export function randomId(): string {
  return crypto
    .getRandomValues(new Uint32Array(3))
    .reduce((id, part) => id + part.toString(36).padStart(7, '0'), '');
}
