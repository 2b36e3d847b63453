export type { History, HistoryQuery, StoredTurn } from '../../stores/history.js';
export { type MemoryHistoryOptions, memoryHistory } from '../../stores/history-memory.js';
export { type Conversation, createConversation } from './create-conversation.js';
export type { ApprovalRequest, ConversationEvent, ConversationStatus, ToolCallDetails } from './events.js';
export type { ConversationOptions } from './options.js';
export type { Reply } from './reply.js';
