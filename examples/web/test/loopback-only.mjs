// Preloaded into Next.js, which otherwise asks the npm registry about upgrades while the tests run.
const { fetch } = globalThis;

globalThis.fetch = async (target, options) => {
  const { protocol, hostname } = new URL(target instanceof Request ? target.url : target);
  if (protocol.startsWith('http') && !['127.0.0.1', 'localhost'].includes(hostname))
    throw new TypeError(`The tests do not contact ${hostname}.`);
  return fetch(target, options);
};
