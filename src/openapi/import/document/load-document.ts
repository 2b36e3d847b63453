import { ApiDocument } from './api-document.js';
import { decodeBytes } from './decode-bytes.js';
import { type LocalFiles, openLocalFiles } from './local-files.js';
import { checkVersion, parseText } from './parse-document.js';

/** An OpenAPI document: its `file:` URL, its text, its bytes, or the object that they parse to. */
export type DocumentSource = string | Uint8Array | ArrayBuffer | object;

/** Options of `loadDocument`. */
export interface LoadOptions {
  /** The limit for all of the document's files together. */
  readonly maxBytes: number;
  readonly rootFolder: string | URL | undefined;
  readonly onWarning: (message: string) => void;
}

/** Parses a document's main file. Each other file is read when a `$ref` first leads to it. */
export async function loadDocument(source: DocumentSource, options: LoadOptions): Promise<ApiDocument> {
  const { maxBytes, rootFolder, onWarning } = options;
  let bytesLeft = maxBytes;

  function parseContent(content: string | Uint8Array | undefined, name: string): unknown {
    const size = typeof content === 'string' ? new Blob([content]).size : content?.length;
    if (content === undefined || size === undefined || size > bytesLeft) {
      throw new Error(`the document is larger than the limit of ${maxBytes} bytes (maxDocumentBytes)`);
    }
    bytesLeft -= size;
    if (typeof content === 'string') return parseText(content);
    const warn = (line: number): void =>
      onWarning(
        `${name} has bytes that are not UTF-8, first on line ${line}. They were read as Windows-1252.`,
      );
    return parseText(decodeBytes(content, warn));
  }
  const parseFile = (files: LocalFiles, url: string): unknown =>
    parseContent(files.read(url, bytesLeft), url.slice(url.lastIndexOf('/') + 1));

  if (source instanceof URL) {
    if (source.protocol !== 'file:') throw new Error('a URL is not fetched. Pass its content');
    const files = await openLocalFiles(source, rootFolder);
    const root = parseFile(files, files.documentUrl);
    checkVersion(root);
    return new ApiDocument(root, { ...files, parse: (url) => parseFile(files, url) });
  }

  if (rootFolder !== undefined)
    throw new Error('a root folder is of use only with a document that is a file');
  const content = source instanceof ArrayBuffer ? new Uint8Array(source) : source;
  const isUnparsed = typeof content === 'string' || content instanceof Uint8Array;
  const root = isUnparsed ? parseContent(content, 'The document') : content;
  checkVersion(root);
  return new ApiDocument(root);
}
