import { randomBytes } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';

const USAGE = `Usage: npm start -- [--model NAME] [--resume] [--db FILE]
  --model NAME  the model to talk to (default: gpt-5)
  --resume      go on with the latest conversation
  --db FILE     where the shop and the conversations are kept (default: examples/chat/chat.db)`;

export const NO_MODEL = `No model is set. To talk to one:
  OPENAI_API_KEY=sk-... npm start
  OPENAI_BASE_URL=http://localhost:11434/v1 npm start -- --model qwen3    (Ollama, LM Studio and the like)

Here is a scripted conversation instead. The results, refusals and AI flags come from the real pipeline.`;

/** Reads the command line and the environment. A mistake in them ends the program. */
export async function readSettings() {
  try {
    const { values } = parseArgs({
      options: {
        model: { type: 'string', default: 'gpt-5' },
        resume: { type: 'boolean' },
        db: { type: 'string', default: fileURLToPath(new URL('chat.db', import.meta.url)) },
        help: { type: 'boolean', short: 'h' },
      },
    });
    if (values.help) {
      console.log(USAGE);
      process.exit(0);
    }
    const model = await chooseModel(values.model);
    const approvalSecret = model ? secretIn(`${values.db}-secret`) : randomBytes(32);
    const url = pathToFileURL(values.db).href;
    return { model, modelName: values.model, resume: values.resume, url, approvalSecret };
  } catch (error) {
    console.error(`${(error as Error).message}\n${USAGE}`);
    process.exit(2);
  }
}

async function chooseModel(name: string) {
  const { OPENAI_API_KEY: apiKey, OPENAI_BASE_URL: baseURL } = process.env;
  if (!apiKey && !baseURL) return undefined;
  if (baseURL && !(/^https?:/.test(baseURL) && URL.canParse(baseURL)))
    throw new Error('OPENAI_BASE_URL must be a URL, such as http://localhost:11434/v1.');
  // The provider throws as it loads if this variable is set but empty.
  if (!baseURL) delete process.env.OPENAI_BASE_URL;
  const { createOpenAI, openai } = await import('@ai-sdk/openai');
  // Local servers speak Chat Completions. They want no key, but the provider insists on one.
  return baseURL ? createOpenAI({ apiKey: apiKey || 'none', baseURL }).chat(name) : openai(name);
}

/** The secret that signs approvals. It is kept, so that one which waits can be answered after `--resume`. */
function secretIn(file: string): Uint8Array {
  if (!existsSync(file)) writeFileSync(file, randomBytes(32), { mode: 0o600 });
  return readFileSync(file);
}
