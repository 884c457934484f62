import { WordQueue } from "../base/word-queue.ts";
import { copyWords } from "../base/words.ts";
import type { MessageHandler } from "../search/transport.ts";
import type { ZoneCodec } from "../zones/cpu/zone-codec.ts";
import type { Federation } from "../zones/zones.ts";
import { type Control, RING_WORDS, type Ring, WORK } from "./control.ts";

/** A message is its length, a tag, a discrete state and a set. A ring may cut it anywhere. */
const TAG = 1;
const STATE = 2;
/** Few enough for the temporaries to stay in the cache. */
const MESSAGES_AT_ONCE = 256;

/** One thread's messages to and from another. */
export class Mailbox {
  readonly outbox = new WordQueue();
  private readonly inbox = new WordQueue();
  private readonly outgoing: Ring;
  private readonly incoming: Ring;
  private readonly control: Control;
  private readonly peer: number;
  private readonly codec: ZoneCodec;
  private readonly width: number;

  constructor(control: Control, self: number, peer: number, codec: ZoneCodec, width: number) {
    this.control = control;
    this.peer = peer;
    this.codec = codec;
    this.width = width;
    this.outgoing = control.ring(self, peer);
    this.incoming = control.ring(peer, self);
  }

  get hasIncoming(): boolean {
    return this.hasMessage || this.lengthOf(this.incoming) > 0;
  }

  write(state: Int32Array, offset: number, set: Federation, tag: number): void {
    const { outbox, width } = this;
    const before = outbox.length;
    const at = outbox.extend(STATE + width);
    const { words } = outbox;
    words[at + TAG] = tag;
    copyWords(words, at + STATE, state, offset, width);
    this.codec.write(set, outbox);
    outbox.words[outbox.start + before] = outbox.length - before;
  }

  /** Moves as much of the outbox into the ring as fits. The thread must count as at work. */
  post(): void {
    const { outbox, outgoing } = this;
    const { signals } = this.control;
    const count = outbox.length > 0 ? Math.min(outbox.length, RING_WORDS - this.lengthOf(outgoing)) : 0;
    if (count === 0) return;
    const position = signals[outgoing.written] & (RING_WORDS - 1);
    const untilWrap = Math.min(count, RING_WORDS - position);
    const { words, start } = outbox;
    outgoing.words.set(words.subarray(start, start + untilWrap), position);
    if (untilWrap < count) outgoing.words.set(words.subarray(start + untilWrap, start + count));
    outbox.start += count;
    Atomics.add(signals, WORK, count);
    Atomics.add(signals, outgoing.written, count);
    this.control.wake(this.peer);
  }

  /** Hands over some messages. The thread must count as at work. */
  deliver(recipient: MessageHandler): void {
    const { inbox, codec, width, peer } = this;
    if (!this.hasMessage) this.fetch();
    for (let left = MESSAGES_AT_ONCE; left > 0 && this.hasMessage; left--) {
      const { words, start } = inbox;
      inbox.start += words[start];
      recipient(words, start + STATE, codec.read(words, start + STATE + width), words[start + TAG], peer);
    }
  }

  /** Whether a whole message has been fetched and not yet handed over. */
  get hasMessage(): boolean {
    const { words, start, length } = this.inbox;
    return length > 0 && words[start] <= length;
  }

  private fetch(): void {
    const { inbox, incoming } = this;
    const { signals } = this.control;
    const count = this.lengthOf(incoming);
    if (count === 0) return;
    const position = signals[incoming.read] & (RING_WORDS - 1);
    const untilWrap = Math.min(count, RING_WORDS - position);
    const start = inbox.extend(count);
    inbox.words.set(incoming.words.subarray(position, position + untilWrap), start);
    if (untilWrap < count) inbox.words.set(incoming.words.subarray(0, count - untilWrap), start + untilWrap);
    Atomics.add(signals, incoming.read, count);
    Atomics.sub(signals, WORK, count);
    if (count > RING_WORDS / 2) this.control.wake(this.peer);
  }

  private lengthOf({ written, read }: Ring): number {
    const { signals } = this.control;
    return (Atomics.load(signals, written) - Atomics.load(signals, read)) | 0;
  }
}
