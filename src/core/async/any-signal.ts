/** A signal that aborts when either does. */
export function anySignal<Second extends AbortSignal | undefined>(
  first: AbortSignal | undefined,
  second: Second,
): AbortSignal | Second {
  return first && second && first !== second ? AbortSignal.any([first, second]) : (first ?? second);
}
