/** A document starts with a byte-order mark or an ASCII sign, so its first bytes give its encoding away. */
export function decodeBytes(bytes: Uint8Array): string {
  const [first, second, third, fourth] = bytes;
  if ((first === 0 && second === 0) || (third === 0 && fourth === 0)) {
    throw new Error('it is in UTF-32, or is not text. Save it as UTF-8');
  }
  const isBigEndian = first === 0 || (first === 0xfe && second === 0xff);
  const isLittleEndian = second === 0 || (first === 0xff && second === 0xfe);
  const encoding = isBigEndian ? 'UTF-16BE' : isLittleEndian ? 'UTF-16LE' : 'UTF-8';
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const line = new TextDecoder(encoding).decode(bytes).split('\uFFFD', 1)[0]?.split('\n').length;
    throw new Error(`line ${line} is not valid ${encoding}. Save it as UTF-8`);
  }
}
