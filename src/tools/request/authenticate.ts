import type { Caller } from '../../core/contracts/context.js';

type Authenticated = Caller | Response | undefined;

/** The hook that names a request's caller. */
export type Authenticate = (request: Request) => Authenticated | Promise<Authenticated>;

/** Runs the hook and checks its answer. It throws what the hook throws. */
export async function runAuthenticate(
  request: Request,
  authenticate: Authenticate | undefined,
): Promise<{ caller?: Caller; refused?: Response }> {
  const answer = await authenticate?.(request);
  if (!answer) return {};
  if (typeof (answer as Caller).id === 'string') return { caller: answer as Caller };
  // Not `instanceof`: Node servers put a `Response` of their own in place of the global one.
  if (typeof (answer as Response).arrayBuffer === 'function') return { refused: answer as Response };
  throw new TypeError('authenticate must return a caller with a string id, a Response or undefined.');
}
