import type { ModelFile } from '../../core/contracts/contract.js';

/** How the formats that models can read begin, once they are in base64. */
const SIGNATURES: readonly (readonly [start: RegExp, mediaType: string])[] = [
  [/^iVBORw0KGg/, 'image/png'],
  [/^\/9j\//, 'image/jpeg'],
  [/^R0lGOD[dl]h/, 'image/gif'],
  [/^UklGR.{6}XRUJQ/, 'image/webp'],
  [/^JVBERi[0-3]/, 'application/pdf'],
];

/** The media type of an image or a PDF in base64, by its first bytes. Undefined for anything else. */
export function detectMediaType(base64: string): string | undefined {
  return SIGNATURES.find(([start]) => start.test(base64))?.[1];
}

/** For `tool.files`: gives a model a reply that is a PNG, JPEG, GIF, WebP or PDF as a file, rather than as base64. */
export function attachReply(result: unknown): ModelFile[] {
  const mediaType = typeof result === 'string' && detectMediaType(result);
  return mediaType ? [{ data: result, mediaType }] : [];
}
