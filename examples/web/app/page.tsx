import { redirect } from 'next/navigation.js';
import { Calls } from '../components/calls.js';
import { Chat } from '../components/chat.js';
import { Orders } from '../components/orders.js';
import { isScripted, model } from '../lib/model.js';
import { scripts } from '../lib/scripted/scripts.js';

export default async function Page({ searchParams }: PageProps<'/'>) {
  // The chat's id is in the address, so a reload opens the same chat.
  const { chat: id } = await searchParams;
  if (!id || typeof id !== 'string') redirect(`/?chat=${crypto.randomUUID()}`);

  return (
    <>
      <header>
        <h1>Coffee shop</h1>
        <p>
          {isScripted
            ? 'The model is scripted; the shop and the pipeline are real. Set OPENAI_API_KEY for a real model.'
            : `Talking to ${model.modelId}.`}
        </p>
        <a className="button" href="/">
          New chat
        </a>
      </header>
      <main>
        <Chat key={id} id={id} suggestions={scripts.map(({ prompt, shows }) => ({ prompt, shows }))} />
        <aside aria-label="Behind the chat">
          <Orders />
          <Calls chatId={id} />
        </aside>
      </main>
    </>
  );
}
