const UTF8 = { strict: new TextDecoder('utf-8', { fatal: true }), lenient: new TextDecoder() };

/** Decodes text in the charset that its content type names, or UTF-8. With `fatal`, broken text throws. */
export function decodeBody(bytes: Uint8Array, contentType: string | null, { fatal = false } = {}): string {
  const charset = /charset="?([\w-]+)/i.exec(contentType ?? '')?.[1];
  let decoder = fatal ? UTF8.strict : UTF8.lenient;
  try {
    if (charset) decoder = new TextDecoder(charset, { fatal });
  } catch {
    // An unknown charset is most often a misspelling of UTF-8.
  }
  return decoder.decode(bytes);
}
