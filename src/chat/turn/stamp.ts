import type { ModelMessage } from 'ai';

/** Where a stored response came from. A provider's signatures and ids are only good under the same stamp. */
export type Stamp = {
  /** The provider and id of the model that wrote it. */
  readonly model: string;
  /** A hash of all that the model had read: its tools, the system prompt and the messages before. */
  readonly prefix: string;
};

type ProviderOptions = ModelMessage['providerOptions'];

/** Provider options are the one place on a message that the SDK carries through to a model's middleware. */
const NAMESPACE = 'tool-mediator';

/** A stamp, as the provider options of a message. */
export function stampOptions(stamp: Stamp): NonNullable<ProviderOptions> {
  return { [NAMESPACE]: stamp };
}

/** A message's stamp. Only a model's own response has one. */
export function stampOf({ providerOptions }: { providerOptions?: ProviderOptions }): Stamp | undefined {
  return providerOptions?.[NAMESPACE] as Stamp | undefined;
}

/** A message as providers and applications get it. */
export function withoutStamp<Message extends { providerOptions?: ProviderOptions }>(
  message: Message,
): Message {
  if (!stampOf(message)) return message;
  const { providerOptions: _stamp, ...rest } = message;
  return rest as Message;
}
