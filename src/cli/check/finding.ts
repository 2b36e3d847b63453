/** One thing that `check` found. An error fails the check; a warning does so only on request. */
export interface Finding {
  readonly level: 'error' | 'warning';
  readonly rule: 'schema' | 'name' | 'strict' | 'description' | 'size' | 'count' | 'breaking';
  readonly contract?: string;
  /** A sentence that stands alone. */
  readonly message: string;
}
