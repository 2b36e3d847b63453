import { missingPackages } from '../../examples/speech/server.js';

/** For `describe.skipIf(lacksSpeech('…'))`. Says what is skipped when a speech program is missing. */
export function lacksSpeech(what: string): boolean {
  const missing = missingPackages();
  if (missing.length > 0) process.stderr.write(`Skipped ${what}: install ${missing.join(', ')}.\n`);
  return missing.length > 0;
}
