/** A content type without its parameters, in lower case. */
export function mediaTypeOf(contentType: string | null): string {
  return contentType?.split(';', 1)[0]?.trim().toLowerCase() ?? '';
}

/** Whether a media type is JSON. */
export function isJson(mediaType: string): boolean {
  return /[/+]json$/.test(mediaType);
}

/** Whether two content types name the same media type, or two kinds of JSON. */
export function isSameFormat(one: string, other: string): boolean {
  if (one === other) return true;
  const [a, b] = [mediaTypeOf(one), mediaTypeOf(other)];
  return a === b || (isJson(a) && isJson(b));
}

/** Whether a media type is text of any sort. */
export function isText(mediaType: string): boolean {
  return /^text\/|[/+](json|jsonl|x-ndjson|xml|yaml|x-yaml|javascript|x-www-form-urlencoded)$/.test(
    mediaType,
  );
}
