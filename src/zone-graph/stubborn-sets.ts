import type { VisibleExpression } from "../network/analysis/clock-bounds.ts";
import type { Federation } from "../zones/zones.ts";
import { type Preserved, StubbornChooser, stoppingTime } from "./stubborn-chooser.ts";
import type { ImmediateGraph, ZoneGraph } from "./zone-graph.ts";

/** Credit is in units of the chooser's work. */
const FIRST_CREDIT = 1 << 10;
const MOST_CREDIT = 1 << 18;
/** In states. */
const FIRST_PAUSE = 1 << 9;
const LONGEST_PAUSE = 1 << 15;
const STATES_BETWEEN_LOOKS = 16;

/** How many of the states in which some of `count` independent moves have happened are off one path through them. */
function statesSavedBy(count: number): number {
  return 2 ** count - count - 1;
}

/**
 * Says whose moves a search follows. A choice costs several times what a state does, and putting off a process or two
 * seldom saves one, so it pauses while few are put off, for longer each time. Meanwhile it looks at a sample of the states,
 * and resumes when more processes stop time together than ever before: their interleavings are about to be explored.
 */
export class StubbornSets {
  private chooser: StubbornChooser | undefined;
  private credit = FIRST_CREDIT;
  private pauseLeft: number;
  private nextPause = FIRST_PAUSE;
  private mostStopping = 2;
  private isImpossible = false;
  private readonly graph: ImmediateGraph;
  private readonly visible: readonly VisibleExpression[];
  private readonly preserved: Preserved;

  /** Undefined if the settings or the back end rule it out. */
  static of(graph: ZoneGraph, visible: readonly VisibleExpression[], preserved: Preserved): StubbornSets | undefined {
    const { context, network } = graph;
    const applies = context.settings.partialOrder && context.isImmediate() && !context.restriction;
    return applies && network.locations.length > 1
      ? new StubbornSets(graph as ImmediateGraph, visible, preserved)
      : undefined;
  }

  private constructor(graph: ImmediateGraph, visible: readonly VisibleExpression[], preserved: Preserved) {
    this.graph = graph;
    this.visible = visible;
    this.preserved = preserved;
    this.pauseLeft = graph.context.settings.alwaysStubborn ? 0 : FIRST_PAUSE;
  }

  /**
   * With the network in the zone's state, outside a visit: a mask for `forEachMove`, which is reused, or undefined for
   * all moves. It may update the graph's source and overwrite the delay condition.
   */
  leadersIn(zone: Federation): Uint8Array | undefined {
    if (this.isImpossible || (this.pauseLeft > 0 && this.staysPaused(zone))) return undefined;
    const { graph } = this;
    this.chooser ??= StubbornChooser.of(graph, this.visible, this.preserved);
    const { chooser } = this;
    this.isImpossible = !chooser;
    if (!chooser) return undefined;
    const leaders = chooser.choose(zone);
    // A state costs about one unit for each process.
    const gain = graph.network.locations.length * statesSavedBy(chooser.postponed);
    this.credit = Math.min(MOST_CREDIT, this.credit + gain - chooser.work);
    if (this.credit < 0 && !graph.context.settings.alwaysStubborn) {
      this.credit = FIRST_CREDIT;
      this.pauseLeft = this.nextPause = Math.min(LONGEST_PAUSE, 2 * this.nextPause);
    }
    return leaders;
  }

  private staysPaused(zone: Federation): boolean {
    if (--this.pauseLeft % STATES_BETWEEN_LOOKS !== 0) return true;
    const { length } = stoppingTime(this.graph, zone);
    if (length <= this.mostStopping) return true;
    this.mostStopping = length;
    this.pauseLeft = 0;
    return false;
  }
}
