import type { Federation } from "../zones/zones.ts";

/** `words` is valid only during the call. */
export type MessageHandler = (words: Int32Array, offset: number, set: Federation, tag: number, sender: number) => void;

/** One thread's link to the others that share a search. Each discrete state belongs to one of them. */
export interface Transport {
  /** This thread's number. The one that started the search is 0. */
  readonly self: number;
  ownerOf(words: Int32Array, offset: number): number;
  send(recipient: number, words: Int32Array, offset: number, set: Federation, tag: number): void;
  /** Posts what has been sent, and hands over some of what has arrived. False if that was nothing. */
  exchange(recipient: MessageHandler): boolean;
  /** Whether so much is waiting to be posted that no more should be sent. */
  readonly isCongested: boolean;
  /** Whether the last exchange left messages that had arrived. */
  readonly hasUnread: boolean;
}
