import { loadPeer } from '../core/setup/load-peer.js';

/** The official server package, which is an optional peer. */
export type Sdk = typeof import('@modelcontextprotocol/server');

/** Loads the official server package, or says how to install it. */
export function loadSdk(): Promise<Sdk> {
  return loadPeer('@modelcontextprotocol/server', () => import('@modelcontextprotocol/server'));
}
