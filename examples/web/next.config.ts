import { join } from 'node:path';
import type { NextConfig } from 'next';

process.env.NEXT_TELEMETRY_DISABLED = '1';

export default {
  // The shop, its contracts and the library are outside this folder. Your own app will not need this.
  turbopack: { root: join(import.meta.dirname, '../..') },
  // Otherwise Next.js writes an AGENTS.md here, and asks the npm registry about upgrades as it builds.
  agentRules: false,
  experimental: { agentUpgrade: false },
} satisfies NextConfig;
