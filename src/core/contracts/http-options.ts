/** The part of a request that carries a field. `body` is one field of the body; `wholeBody` is all of it. */
export type HttpLocation = 'path' | 'query' | 'header' | 'cookie' | 'body' | 'wholeBody';

/** How a list or an object is written as text: one of OpenAPI's parameter styles, or JSON. */
export type HttpStyle =
  'simple' | 'label' | 'matrix' | 'form' | 'spaceDelimited' | 'pipeDelimited' | 'deepObject' | 'json';

/** Where one input field goes in a request, and how it is written there. */
export interface HttpField {
  readonly in: HttpLocation;
  /** Its name in the request, such as `If-Match`. Default: the field's own. */
  readonly name?: string;
  readonly style?: HttpStyle;
  /** Whether each item is written by itself, as in `a=1&a=2`. Default: true for the `form` style only. */
  readonly explode?: boolean;
  /** In a multipart body: the field holds base64 or a `data:` URL, and its bytes are sent as a file. */
  readonly file?: boolean | { readonly filename?: string; readonly contentType?: string };
}

/** Where a contract is served, or called, over HTTP. */
export interface HttpOptions {
  readonly method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE' | 'HEAD' | 'OPTIONS' | 'QUERY';
  /** A path such as `/orders/{id}`, whose placeholders name input fields. */
  readonly path: string;
  /** Where fields go when the default is wrong: the body for POST, PUT, PATCH and QUERY, else the query. */
  readonly fields?: { readonly [field: string]: HttpLocation | HttpField };
  /** How the body is written. `text` and `bytes` take one string, in base64 for `bytes`. Default: `json`. */
  readonly body?: 'json' | 'form' | 'multipart' | 'text' | 'bytes';
  /** The body's media type, when it is not the usual one for its kind. */
  readonly contentType?: string;
  /** Whether a call that has none of the body's fields sends no body, rather than an empty object. Default: false. */
  readonly optionalBody?: boolean;
}
