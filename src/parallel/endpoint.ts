import { hashWords } from "../base/state-store.ts";
import type { MessageHandler, Transport } from "../search/transport.ts";
import type { CpuZones } from "../zones/cpu/cpu-zones.ts";
import type { Federation } from "../zones/zones.ts";
import { COMMAND_NUMBER, type Control, WORK } from "./control.ts";
import { Mailbox } from "./mailbox.ts";

const MOST_UNPOSTED_WORDS = 1 << 19;
/** A message wakes a sleeping thread, so this only bounds how late it notices anything else. */
const NAP_MILLISECONDS = 2;

/** One thread's end of a parallel search: its messages, and its part in termination detection. */
export class Endpoint implements Transport {
  readonly self: number;
  isCongested = false;
  hasUnread = false;
  /** The number of the last command that the thread has heard. */
  heard = 0;
  private isAtWork = false;
  /** By thread. */
  private readonly mailboxes: Mailbox[] = [];
  private readonly all: Mailbox[];
  private readonly control: Control;
  private readonly width: number;

  constructor(control: Control, self: number, zones: CpuZones, width: number) {
    this.control = control;
    this.self = self;
    this.width = width;
    for (let peer = 0; peer < control.threads; peer++) {
      if (peer !== self) this.mailboxes[peer] = new Mailbox(control, self, peer, zones.newCodec(), width);
    }
    this.all = Object.values(this.mailboxes);
  }

  get hasNewCommand(): boolean {
    return Atomics.load(this.control.signals, COMMAND_NUMBER) !== this.heard;
  }

  /** Each command counts as work for every thread, until that has heard it and gone to work. */
  hear(): void {
    const { signals } = this.control;
    const latest = Atomics.load(signals, COMMAND_NUMBER);
    this.goToWork();
    Atomics.sub(signals, WORK, latest - this.heard);
    this.heard = latest;
  }

  ownerOf(words: Int32Array, offset: number): number {
    // A second mixing, as the state tables use all bits of the hash.
    return ((Math.imul(hashWords(words, offset, this.width), 0x2c1b3c6d) >>> 16) * this.control.threads) >>> 16;
  }

  send(recipient: number, words: Int32Array, offset: number, set: Federation, tag: number): void {
    this.goToWork();
    this.mailboxes[recipient].write(words, offset, set, tag);
  }

  exchange(recipient: MessageHandler): boolean {
    let hadMessages = false;
    this.isCongested = false;
    this.hasUnread = false;
    for (const mailbox of this.all) {
      mailbox.post();
      if (mailbox.outbox.length > MOST_UNPOSTED_WORDS) this.isCongested = true;
      if (!mailbox.hasIncoming) continue;
      this.goToWork();
      mailbox.deliver(recipient);
      this.hasUnread ||= mailbox.hasMessage;
      hadMessages = true;
    }
    if (this.isCongested && !hadMessages) this.nap();
    return hadMessages;
  }

  /** For a thread with nothing left to do. Waits a little for a message, and says whether the whole search is over. */
  rest(): boolean {
    const { control } = this;
    for (const mailbox of this.all) mailbox.post();
    if (this.isAtWork && this.all.every((mailbox) => mailbox.outbox.length === 0 && !mailbox.hasIncoming)) {
      this.isAtWork = false;
      if (Atomics.sub(control.signals, WORK, 1) === 1) control.wake(0);
    }
    if (this.self === 0 && Atomics.load(control.signals, WORK) === 0) return true;
    this.nap();
    return false;
  }

  nap(): void {
    this.control.sleep(this.self, NAP_MILLISECONDS, () => this.all.some((mailbox) => mailbox.hasIncoming));
  }

  private goToWork(): void {
    if (!this.isAtWork) Atomics.add(this.control.signals, WORK, 1);
    this.isAtWork = true;
  }
}
