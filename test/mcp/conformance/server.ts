// The tools that the conformance scenarios call, each an ordinary contract.
import { setTimeout as sleep } from 'node:timers/promises';
import { createMediator, defineCommand, defineRequest, defineStream, MediatorError } from 'tool-mediator';
import { z } from 'zod';

const file = (mediaType, text) => ({ mediaType, data: btoa(text) });
// The scenarios look at a file's type and presence, not into it.
const [image, audio, notes] = [
  file('image/png', 'PNG'),
  file('audio/wav', 'WAV'),
  file('text/plain', 'Notes'),
];
const attaching = (name, ...files) =>
  defineRequest({ name, description: 'Answers with files', tool: { files: () => files } });

export const mediator = createMediator()
  .handle(defineRequest({ name: 'test_simple_text', description: 'Answers with text' }), () => 'Hello')
  .handle(attaching('test_image_content', image), () => 'An image')
  .handle(attaching('test_audio_content', audio), () => 'A sound')
  .handle(attaching('test_embedded_resource', notes), () => 'A document')
  .handle(attaching('test_multiple_content_types', image, notes), () => 'Both')
  .handle(defineRequest({ name: 'test_error_handling', description: 'Fails' }), () => {
    throw new MediatorError('rejected', 'It always fails.');
  })
  .handle(
    defineStream({ name: 'test_tool_with_progress', description: 'Takes three steps' }),
    async function* () {
      for (const step of [1, 2, 3]) {
        yield step;
        await sleep(200);
      }
    },
  )
  .handle(
    defineCommand({
      name: 'test_elicitation',
      description: 'Needs approval',
      input: z.object({ message: z.string() }),
      approval: true,
    }),
    () => {},
  );
