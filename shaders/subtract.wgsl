// Subtraction, and the safe timed predecessor that is built on it.

// The position of the bound of `minimal` that cuts deepest into `zone`, or NONE if the zone satisfies them all.
// Deep cuts first leave fewer pieces (David, Håkansson, Larsen and Pettersson).
fn deepestCut(zone: u32, minimal: u32, n: u32) -> u32 {
  var depth = 0;
  var position = NONE;
  for (var word = lane; word < n * n; word += LANES) {
    let cut = i32(scratch[minimal + HEADER + word]);
    let excess = i32(scratch[zone + HEADER + word]) - cut;
    if (excess > depth) {
      depth = excess;
      position = word;
    }
  }
  let deepest = greatest(u32(depth));
  return ~greatest(select(0u, ~position, u32(depth) == deepest));
}

// Adds to `result` the pieces of `zone` beyond each bound of `minimal`. Disjoint pieces are cut from what the earlier
// cuts left, the others from the whole zone.
fn cutInto(result: ptr<function, List>, zone: u32, minimal: u32, n: u32, disjoint: bool) {
  let rest = clone(zone, n);
  var overlaps = true;
  // Each bound cuts at most once; the count ends the loop even on the garbage of a spoilt batch.
  for (var cuts = 0u; cuts < n * n && overlaps; cuts++) {
    let position = deepestCut(rest, minimal, n);
    if (position == NONE) {
      break;
    }
    let i = position / n;
    let j = position % n;
    let bound = at(minimal, n, i, j);
    let piece = clone(select(zone, rest, disjoint), n);
    overlaps = constrain(rest, n, i, j, bound);
    if (overlaps) {
      relax(piece, n, j, i, negated(bound));
    }
    absorb(result, piece, n);
    overlaps &= piece != DUMP;
  }
  release(rest);
}

// Takes the zone `hole` out of every zone of the list. `spare` is an empty list to work in.
fn subtractZone(list: ptr<function, List>, spare: ptr<function, List>, hole: u32, n: u32, disjoint: bool) {
  // The zones that the hole misses go first: none is inside another, so they need no comparing.
  var touched = 0u;
  for (var position = 0u; position < (*list).count; position++) {
    let zone = item(list, position);
    if (areApart(zone, hole, n)) {
      push(spare, zone);
    } else if (relate(zone, hole, n, INSIDE) != 0u) {
      release(zone);
    } else {
      poke((*list).block + HEADER + touched, zone);
      touched++;
    }
  }
  if (touched != 0u) {
    let minimal = reduction(hole, n);
    for (var position = 0u; position < touched; position++) {
      let zone = item(list, position);
      cutInto(spare, zone, minimal, n, disjoint);
      release(zone);
    }
    release(minimal);
  }
  advance(list, spare);
}

// Further word: whether the pieces must be disjoint.
fn subtractKernel(job: Job) {
  let n = job.dimension;
  var result = List();
  var spare = List();
  let count = countOf(job.first);
  for (var position = 0u; position < count; position++) {
    let zone = zoneAt(job.first, position);
    if (!isCovered(zone, job.second, n)) {
      push(&result, zone);
    }
  }
  let holes = countOf(job.second);
  for (var position = 0u; position < holes && result.count != 0u; position++) {
    subtractZone(&result, &spare, zoneAt(job.second, position), n, program[job.rest] != 0u);
  }
  give(job, finish(&result));
}

// Pred_t(G, B) is the union over g of the intersection over b of Pred_t(g, b). The four kernels below pass on a grid with
// a row for each g and a cell for each b, then one for the row's result. SPREAD workers share the pairs, then the rows.
// Each has the operands G and B, and the grid's slot as its further word.

fn gridOf(job: Job) -> u32 {
  return operand(program[job.rest]);
}

fn pastOf(zone: u32, n: u32) -> u32 {
  let result = clone(zone, n);
  past(result, n);
  return result;
}

// Pred_t(g, b) = (past g - past b) + past((g & past b) - b), or NONE where b is not in the way.
fn safePast(good: u32, bad: u32, n: u32) -> u32 {
  let beforeGood = pastOf(good, n);
  if (areApart(beforeGood, bad, n)) {
    release(beforeGood);
    return NONE;
  }
  let beforeBad = pastOf(bad, n);
  let threatened = intersection(good, beforeBad, n);
  var result = List();
  var part = List();
  var spare = List();
  for (var term = 0u; term < select(2u, 1u, threatened == 0u); term++) {
    part.count = 0u;
    push(&part, select(threatened, beforeGood, term == 0u));
    subtractZone(&part, &spare, select(bad, beforeBad, term == 0u), n, false);
    for (var position = 0u; position < part.count; position++) {
      let zone = item(&part, position);
      if (term == 1u) {
        past(zone, n);
      }
      absorb(&result, zone, n);
    }
  }
  release(beforeBad);
  return finish(&result);
}

fn predTGridKernel(job: Job) {
  give(job, allocate(countOf(job.first) * (countOf(job.second) + 1u)));
}

fn predTPairsKernel(job: Job) {
  let grid = gridOf(job);
  let goods = countOf(job.first);
  let bads = countOf(job.second);
  for (var g = 0u; g < goods; g++) {
    for (var b = (job.worker + g * bads) % SPREAD; b < bads; b += SPREAD) {
      poke(grid + g * (bads + 1u) + b, safePast(zoneAt(job.first, g), zoneAt(job.second, b), job.dimension));
    }
  }
  give(job, grid);
}

fn predTRowsKernel(job: Job) {
  let grid = gridOf(job);
  let goods = countOf(job.first);
  let bads = countOf(job.second);
  var spare = List();
  for (var g = job.worker; g < goods; g += SPREAD) {
    let row = grid + g * (bads + 1u);
    var safe = List();
    push(&safe, pastOf(zoneAt(job.first, g), job.dimension));
    for (var b = 0u; b < bads && safe.count != 0u; b++) {
      let cell = peek(row + b);
      if (cell != NONE) {
        intersectInto(&spare, &safe, cell, job.dimension);
        advance(&safe, &spare);
      }
    }
    poke(row + bads, finish(&safe));
  }
  give(job, grid);
}

fn predTUnionKernel(job: Job) {
  let grid = gridOf(job);
  let goods = countOf(job.first);
  let bads = countOf(job.second);
  var result = List();
  for (var g = 0u; g < goods; g++) {
    absorbAll(&result, peek(grid + g * (bads + 1u) + bads), job.dimension);
  }
  give(job, finish(&result));
}
