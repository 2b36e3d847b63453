import { parse } from 'yaml';
import { followPointer } from '../../schema/json/json-schema.js';
import { isRecord } from '../../schema/json/values.js';
import { decodeBytes } from './decode-bytes.js';

/** A part of a document. Nothing in it has been checked. */
export type Node = Record<string, unknown>;

/** An OpenAPI document: its text, its bytes, or the object that they parse to. */
export type DocumentSource = string | Uint8Array | ArrayBuffer | object;

/** Real documents reuse one anchor hundreds of times, and an alias bomb needs far more. */
const MAX_ALIASES = 10_000;

/** Parses a document in JSON or YAML, and checks that it is OpenAPI 3.0 or 3.1. */
export function readDocument(source: DocumentSource, maxBytes: number): Node {
  const bytes =
    source instanceof ArrayBuffer ? new Uint8Array(source) : source instanceof Uint8Array && source;
  if (bytes ? bytes.length > maxBytes : typeof source === 'string' && isLonger(source, maxBytes)) {
    throw new Error(`it is larger than the limit of ${maxBytes} bytes (maxDocumentBytes)`);
  }
  const given = bytes ? decodeBytes(bytes) : source;
  const document = typeof given === 'string' ? parseText(given) : given;
  if (document instanceof URL || typeof document === 'string') {
    throw new Error(
      'this is not an OpenAPI document. Pass its content: a path is not read and a URL is not fetched',
    );
  }
  if (!isRecord(document)) throw new Error('it is empty, or not an object. Pass an OpenAPI document');
  if (document.swagger !== undefined || document.swaggerVersion !== undefined) {
    throw new Error(
      'this is a Swagger 2 (or older) document. Convert it to OpenAPI 3 first, as with swagger2openapi',
    );
  }
  if (document.openapi === undefined) throw new Error('it has no "openapi" field. Pass an OpenAPI document');
  // In YAML, an unquoted 3.0 is the number 3.
  if (!/^3(\.[01](\..*)?)?$/.test(String(document.openapi).trim())) {
    throw new Error(`OpenAPI ${JSON.stringify(document.openapi)} is not supported. Use 3.0 or 3.1`);
  }
  return document;
}

/** What a `$ref` points at. Another file or a URL is never opened. */
export function targetOf(document: Node, reference: string): unknown {
  const quoted = JSON.stringify(reference);
  if (!reference.startsWith('#/')) {
    throw new Error(`$ref ${quoted} is not local, and nothing is fetched. Bundle the document into one file`);
  }
  const target = followPointer(document, reference);
  if (target === undefined) throw new Error(`$ref ${quoted} points at nothing. Correct it or add its target`);
  return target;
}

/** An object with any `$ref` followed. Words beside the reference win over those of its target. */
export function followed(document: Node, start: unknown): Node {
  let node = isRecord(start) ? start : {};
  const seen = new Set<string>();
  while (typeof node.$ref === 'string') {
    const { $ref, ...beside } = node;
    if (seen.has($ref)) throw new Error(`$ref ${JSON.stringify($ref)} leads only back to itself. Correct it`);
    seen.add($ref);
    const target = targetOf(document, $ref);
    node = { ...(isRecord(target) && target), ...beside };
  }
  return node;
}

/** The entries of what should be an object. */
export function entriesOf(node: unknown): [string, unknown][] {
  return isRecord(node) ? Object.entries(node) : [];
}

/** The items of what should be a list. */
export function itemsOf(node: unknown): unknown[] {
  return Array.isArray(node) ? node : [];
}

/** What should be text, trimmed. Undefined if there is none. */
export function textOf(node: unknown): string | undefined {
  return (typeof node === 'string' && node.trim()) || undefined;
}

function isLonger(text: string, maxBytes: number): boolean {
  return (
    text.length > maxBytes || (text.length * 3 > maxBytes && new TextEncoder().encode(text).length > maxBytes)
  );
}

function parseText(given: string): unknown {
  if (given.slice(0, 8).includes('\0')) {
    throw new Error('this text is UTF-16 that was read as UTF-8. Pass the bytes of the file instead');
  }
  const text = given.replace(/^\uFEFF+/, '').replace(/\r\n?/g, '\n');
  try {
    // Far quicker than the YAML parser, which reads JSON too and says on which line it is broken.
    if (/^\s*\{/.test(text)) return JSON.parse(text);
  } catch {}
  try {
    return parse(text, { merge: true, maxAliasCount: MAX_ALIASES, logLevel: 'error' });
  } catch (cause) {
    const reason = (cause as Error).message.split('\n')[0]?.replace(/[:.]$/, '');
    throw new Error(`it is neither JSON nor YAML: ${reason}`, { cause });
  }
}
