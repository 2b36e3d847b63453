/** The exit codes. `failed`: the call, check or evaluation ran and failed. `unusable`: the command could not run. */
export const EXIT = { ok: 0, failed: 1, unusable: 2, interrupted: 130 } as const;

/** One of the exit codes. */
export type ExitCode = (typeof EXIT)[keyof typeof EXIT];

/** Aborts at the first Ctrl-C or SIGTERM. A second one ends the process at once. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  const interrupt = (): void =>
    controller.signal.aborted ? process.exit(EXIT.interrupted) : controller.abort();
  process.on('SIGINT', interrupt).on('SIGTERM', interrupt);
  return controller.signal;
}
