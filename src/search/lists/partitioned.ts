import type { Task } from "../../base/task.ts";
import type { Move } from "../../network/semantics/network.ts";
import type { Marks } from "../../zone-graph/system.ts";
import type { Federation } from "../../zones/zones.ts";
import type { Entry } from "../list.ts";
import type { MessageHandler, Transport } from "../transport.ts";
import type { CoveringList } from "./covering.ts";
import { ListWrapper } from "./wrapper.ts";

const BATCHES_BETWEEN_EXCHANGES = 4;

/** One thread's part of a list without paths. Each discrete state has an owner; until `share`, that is this thread. */
export class PartitionedList extends ListWrapper {
  private transport: Transport | undefined;
  /** Sends what this thread has of other parts. Nothing is expanded until it has ended. */
  private handOver: Generator<void> | undefined;
  /** Whether messages must be posted or read before more are written. */
  private isBehind = false;
  private hasTaken = false;
  private unexchanged = 0;
  private readonly local: CoveringList;

  constructor(local: CoveringList) {
    super(local);
    this.local = local;
  }

  get isShared(): boolean {
    return this.transport !== undefined;
  }

  /** The thread that does not read its messages may have died, which is for the caller to find out. */
  override get isBlocked(): boolean {
    return this.transport?.isCongested ?? false;
  }

  share(transport: Transport): void {
    this.transport = transport;
    this.handOver = this.local.handOver(({ words, offset, zone }, marks) => this.sends(words, offset, zone, marks));
  }

  override offer(target: Int32Array, zone: Federation, move: Move | undefined, marks: Marks): void {
    if (!this.sends(target, 0, zone, marks)) this.local.offer(target, zone, move, marks);
  }

  override take(): Entry | undefined {
    const entry = this.isBehind || this.handOver ? undefined : this.local.take();
    if (entry) this.hasTaken = true;
    return entry;
  }

  override flush(): Task<boolean> {
    return this.transport ? this.exchangeAndFlush(this.transport) : this.local.flush();
  }

  private *exchangeAndFlush(transport: Transport): Task<boolean> {
    const isIdle = !this.isBehind && !this.handOver && !this.hasTaken;
    if (!this.isBehind && this.handOver?.next().done) this.handOver = undefined;
    let hadMessages = false;
    if (this.isBehind || isIdle || ++this.unexchanged >= BATCHES_BETWEEN_EXCHANGES) {
      this.unexchanged = 0;
      hadMessages = transport.exchange(this.receive);
    }
    this.hasTaken = false;
    this.isBehind = transport.isCongested || transport.hasUnread;
    return (yield* this.local.flush()) || hadMessages || !isIdle;
  }

  /** Sends a symbolic state to its owner, unless that is this thread. */
  private sends(words: Int32Array, offset: number, zone: Federation, marks: Marks): boolean {
    const { transport } = this;
    if (!transport) return false;
    const owner = transport.ownerOf(words, offset);
    if (owner !== transport.self) transport.send(owner, words, offset, zone, marks);
    return owner !== transport.self;
  }

  private readonly receive: MessageHandler = (words, offset, zone, marks) =>
    this.local.receive(words, offset, zone, marks);
}
