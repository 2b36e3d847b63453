export type { History, HistoryQuery, StoredTurn } from '../stores/history.js';
export { type MemoryHistoryOptions, memoryHistory } from '../stores/memory/history.js';
export { type Conversation, createConversation } from './conversation/create-conversation.js';
export type { ConversationOptions } from './conversation/options.js';
export type { Reply } from './conversation/reply.js';
export { type ChatHandlerOptions, createChatHandler } from './endpoint/create-chat-handler.js';
export type {
  ApprovalRequest,
  ConversationEvent,
  ConversationStatus,
  ToolCallDetails,
  TurnEvent,
  TurnSummary,
} from './turn/events.js';
