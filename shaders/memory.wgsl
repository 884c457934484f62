// Buffers, addresses and jobs. Constants that no shader declares come from src/zones/gpu/layout.ts.
//
// A block is a header and a payload. With COUNT 1 it is a zone, and its payload is a closed, non-empty matrix; otherwise
// it is a federation, and its payload is the addresses of its zones. Address 0 is the empty federation.
// Kernels write only to `scratch`. An address with the POOL bit is that of an interned block, which never changes.

struct Dispatch {
  first: u32,
  count: u32,
  scratchEnd: u32,
  poolEnd: u32,
  indexMask: u32,
  // Where answers of unknown length go in `control`.
  tailStart: u32,
  tailEnd: u32,
  // The number of the collection that this dispatch belongs to, or 0.
  epoch: u32,
  // Always 3, which the compiler cannot know.
  three: u32,
}

@group(0) @binding(0) var<storage, read> program: array<u32>;
@group(0) @binding(1) var<storage, read_write> scratch: array<u32>;
@group(0) @binding(2) var<storage, read_write> slots: array<u32>;
@group(0) @binding(3) var<storage, read_write> control: array<atomic<u32>>;
@group(0) @binding(4) var<storage, read_write> index: array<atomic<u32>>;
@group(0) @binding(5) var<storage, read_write> page0: array<u32>;
@group(0) @binding(6) var<storage, read_write> page1: array<u32>;
@group(0) @binding(7) var<storage, read_write> page2: array<u32>;
@group(0) @binding(8) var<uniform> dispatch: Dispatch;

fn anyLane(condition: bool) -> bool {
  return greatest(u32(condition)) != 0u;
}

fn load(address: u32) -> u32 {
  if (address < POOL) {
    return scratch[address];
  }
  let offset = address - POOL;
  if (!PAGED || offset < PAGE_WORDS) {
    return page0[offset];
  }
  if (offset < 2u * PAGE_WORDS) {
    return page1[offset - PAGE_WORDS];
  }
  return page2[offset - 2u * PAGE_WORDS];
}

fn storeInPool(address: u32, value: u32) {
  let offset = address - POOL;
  if (!PAGED || offset < PAGE_WORDS) {
    page0[offset] = value;
  } else if (offset < 2u * PAGE_WORDS) {
    page1[offset - PAGE_WORDS] = value;
  } else {
    page2[offset - 2u * PAGE_WORDS] = value;
  }
}

// Bookkeeping words are read and written by lane 0, so they need no barrier.
fn peek(address: u32) -> u32 {
  return agree(load(address));
}

fn poke(address: u32, value: u32) {
  if (lane == 0u) {
    scratch[address] = value;
  }
}

fn countOf(federation: u32) -> u32 {
  return peek(federation + COUNT);
}

fn zoneAt(federation: u32, position: u32) -> u32 {
  var zone = federation;
  if (load(federation + COUNT) != 1u) {
    zone = load(federation + HEADER + position);
  }
  return agree(zone);
}

// Spoils the batch: later jobs do nothing, and the host grows what was full and repeats it, or gives up.
fn raise(flag: u32) {
  atomicOr(&control[FLAGS], flag);
}

fn isSpoilt() -> bool {
  return agree(atomicLoad(&control[FLAGS])) != 0u;
}

// Takes `words` from the region that the counter `top` divides up, or raises `flag` and returns NONE.
fn bump(top: u32, end: u32, words: u32, flag: u32) -> u32 {
  if (words <= end && atomicLoad(&control[top]) <= end) {
    let start = atomicAdd(&control[top], words);
    if (start <= end - words) {
      return start;
    }
  }
  raise(flag);
  return NONE;
}

fn allocate(words: u32) -> u32 {
  var address = NONE;
  if (lane == 0u) {
    address = bump(SCRATCH_TOP, dispatch.scratchEnd, words, SCRATCH_FULL);
  }
  return agree(address);
}

struct Job {
  // The slot of its result, or the place of its answer in `control`.
  output: u32,
  dimension: u32,
  first: u32,
  second: u32,
  // Where its further words start in `program`.
  rest: u32,
  // Which of the invocations that share the job this is.
  worker: u32,
}

// An operand is an interned block, or the slot of an earlier job.
fn operand(word: u32) -> u32 {
  var address = word;
  if (word < POOL) {
    address = slots[word];
  }
  return agree(address);
}

// The job that this invocation runs, as named in the OWNER word of the zones that it makes.
var<private> owner: u32;

fn jobAt(position: u32, worker: u32) -> Job {
  let at = program[position];
  owner = program[at];
  return Job(program[at], program[at + 1u], operand(program[at + 2u]), operand(program[at + 3u]), at + 4u, worker);
}

fn give(job: Job, result: u32) {
  if (lane == 0u && job.worker == 0u) {
    slots[job.output] = result;
  }
}

fn reply(place: u32, value: u32) {
  if (lane == 0u) {
    atomicStore(&control[place], value);
  }
}

// Ends every invocation. llvmpipe gives an invocation 65,535 loop turns in all and then leaves each loop early, this
// one included. The host also compares FINISHED with what it sent, which exposes work that a driver dropped.
fn checkOut() {
  var canary = 1u;
  for (var turn = 0u; turn < dispatch.three; turn++) {
    canary = canary * canary + 1u;
  }
  if (canary != 26u) {
    raise(LOOP_CUT);
  }
  if (lane == 0u) {
    atomicAdd(&control[FINISHED], 1u);
  }
}
