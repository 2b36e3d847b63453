import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, describe, expect, test } from 'vitest';
import { synthesize } from '../../examples/speech/server.js';
import { lacksSpeech } from '../support/speech.js';

const folder = mkdtempSync(join(tmpdir(), 'voice-example-'));
afterAll(() => rmSync(folder, { recursive: true }));

const start = (args, env = {}) =>
  promisify(execFile)(process.execPath, ['--import=tsx', 'examples/voice.ts', ...args], {
    env: { ...process.env, ...env },
  });

describe.skipIf(lacksSpeech('the voice example'))('the voice example', () => {
  const question = join(folder, 'question.wav');
  const record = async () => writeFileSync(question, await synthesize('hey shop, where is order one'));

  test('plays a customer when it is given nothing', async () => {
    const { stdout } = await start(['--out', folder]);
    expect(stdout).toMatch(
      /^ignored: where is order one\n.*FindOrder {"id":2}: done.*heard: yes.*CancelOrder {"id":2}: done/s,
    );
  });

  test('answers a WAV file with a WAV file', async () => {
    await record();
    const { stdout } = await start(['--out', join(folder, 'out'), question]);
    expect(stdout).toContain('FindOrder {"id":1}: done');
    expect(readFileSync(join(folder, 'out/reply-1.wav'), 'latin1')).toMatch(/^RIFF.{4}WAVE/s);
  });

  test('records and plays through sox, until Ctrl-C', async () => {
    await record();
    // These stand in for the sound card: the real sox gets the example's arguments, with a file for the device.
    const scripts = { rec: 'exec sox "$QUESTION" "$@"', play: 'sox "$@" "$REPLY_FILE" && kill -INT $PPID' };
    for (const [name, script] of Object.entries(scripts))
      writeFileSync(join(folder, name), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
    const reply = join(folder, 'aloud.wav');
    const { stdout } = await start(['--mic'], {
      PATH: `${folder}:${process.env.PATH}`,
      QUESTION: question,
      REPLY_FILE: reply,
    });
    expect(stdout).toContain('FindOrder {"id":1}: done');
    expect(readFileSync(reply).length).toBeGreaterThan(10_000);
  });
});

test('the voice example says what to install', async () => {
  await expect(start([], { PATH: folder })).rejects.toMatchObject({
    code: 2,
    stderr: expect.stringContaining('apt-get install flite'),
  });
});
