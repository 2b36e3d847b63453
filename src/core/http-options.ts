/** Where a contract is served, or called, over HTTP. */
export interface HttpOptions {
  readonly method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE' | 'HEAD' | 'OPTIONS';
  /** A path such as `/orders/{id}`, whose placeholders name input fields. */
  readonly path: string;
}
