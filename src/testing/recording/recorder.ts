import { toJson } from '../../schema/json/to-json.js';
import type { Model, StreamPart } from '../model-types.js';
import { type ModelOption, type ModelSource, resolveModel } from './model-source.js';
import { prepareFolder, readRecording, updateRecording } from './recording-file.js';
import type { Exchange, Recording } from './recording-format.js';
import { digestOf } from './request-digest.js';

/** Parts that change nothing in a conversation. A tool call's arguments come again, whole, after their pieces. */
const LEFT_OUT = /^(raw|stream-start|response-metadata|tool-input-.*)$/;

/**
 * Records a model's responses. The file keeps what it has of other cases, and of any trial in which the
 * provider fails, so a run without a key loses nothing.
 */
export async function openRecorder(path: string, model: ModelOption): Promise<ModelSource> {
  // A file that could not be saved, or is not ours to replace, is found before the model has cost anything.
  await readRecording(path);
  await prepareFolder(path);
  const recorded: Recording = new Map();

  return {
    begin(caseName, number) {
      const trials = recorded.get(caseName) ?? [];
      recorded.set(caseName, trials);
      trials[number - 1] = null;
      const exchanges: Exchange[] = [];
      return {
        model: async (turn) => recordingTo(exchanges, await resolveModel(model, turn)),
        keep() {
          trials[number - 1] = exchanges;
        },
      };
    },

    async save() {
      const finished = [...recorded].filter(([, trials]) => trials.some(Boolean));
      if (finished.length === 0) return;
      await updateRecording(path, (recording) => {
        for (const [name, trials] of finished) {
          const earlier = recording.get(name);
          const merged = trials.map((trial, index) => trial ?? earlier?.[index] ?? null);
          recording.set(name, merged);
        }
      });
    },
  };
}

/** The same model, which also adds each response to a list. */
function recordingTo(exchanges: Exchange[], model: Model): Model {
  const { specificationVersion, provider, modelId } = model;
  const identity = { specificationVersion, provider, modelId };
  return {
    ...identity,
    supportedUrls: model.supportedUrls,
    doGenerate: (request) => model.doGenerate(request),
    async doStream(request) {
      const result = await model.doStream(request);
      const response: StreamPart[] = [];
      exchanges.push({ model: identity, request: digestOf(request), response });
      const copying = new TransformStream<StreamPart, StreamPart>({
        transform(part, controller) {
          append(response, part);
          controller.enqueue(part);
        },
      });
      return { ...result, stream: result.stream.pipeThrough(copying) };
    },
  };
}

/** Joins the pieces of a text, so that the file is short and can be read. */
function append(response: StreamPart[], part: StreamPart): void {
  if (LEFT_OUT.test(part.type)) return;
  const last = response.at(-1);
  if (part.type !== 'text-delta' && part.type !== 'reasoning-delta')
    response.push(toJson(part) as StreamPart);
  else if (last?.type !== part.type || last.id !== part.id) response.push({ ...part });
  else response[response.length - 1] = { ...last, ...part, delta: last.delta + part.delta };
}
