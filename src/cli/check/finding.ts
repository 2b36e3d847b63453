/** One thing that `check` found. An error fails the check; a warning does so only on request. */
export interface Finding {
  readonly level: 'error' | 'warning';
  readonly rule: 'schema' | 'name' | 'strict' | 'description' | 'size' | 'count' | 'breaking';
  readonly contract?: string;
  /** A complete sentence, which names the contract. */
  readonly message: string;
}
