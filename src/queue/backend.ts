/** A job as a backend gets it. */
export interface EncodedJob {
  readonly id: string;
  /** The contract's name. */
  readonly name: string;
  /** What `writeJob` wrote. */
  readonly text: string;
}

/** Where jobs wait. A backend hands each to the worker when it is due. */
export interface Backend {
  add(job: EncodedJob, dueAt: number): Promise<void>;
  cancel(id: string): Promise<boolean>;
  /** Whether no job is due or running. */
  isIdle(): boolean | Promise<boolean>;
  /** The first step of closing: waits up to `maxWaitMs` for the jobs in hand to end. */
  finish(maxWaitMs: number): Promise<void>;
  /** Releases its connections and timers. Jobs still running have been aborted by now. */
  close(): Promise<void>;
}
