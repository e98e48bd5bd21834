// Lags between the spikes of several trains. Times are f64, and each has a u32 `owner`: its train.

/** Adding this rounds to a whole number, ties to even, and leaves it in the low 32 bits. */
const ROUNDER: f64 = 6_755_399_441_055_744;

/** Merges two neighbouring runs that are in order, `start` to `middle` and `middle` to `end`. */
export function mergeRuns(
  times: usize,
  owners: usize,
  mergedTimes: usize,
  mergedOwners: usize,
  start: usize,
  middle: usize,
  end: usize,
): void {
  let left = start;
  let right = middle;
  let to = start;
  for (; left < middle && right < end; to++) {
    // Without a branch, which could not be foreseen.
    const isRight = <usize>(load<f64>(times + right * 8) < load<f64>(times + left * 8));
    const from = left + ((right - left) & (0 - isRight));
    store<f64>(mergedTimes + to * 8, load<f64>(times + from * 8));
    store<u32>(mergedOwners + to * 4, load<u32>(owners + from * 4));
    right += isRight;
    left += 1 - isRight;
  }
  for (let from = left < middle ? left : right; to < end; from++, to++) {
    store<f64>(mergedTimes + to * 8, load<f64>(times + from * 8));
    store<u32>(mergedOwners + to * 4, load<u32>(owners + from * 4));
  }
}

/** Lists each owner's places among `count` spikes. `next` (u32) has where each one's list starts. */
export function listPlaces(owners: usize, count: u32, next: usize, places: usize): void {
  for (let at: u32 = 0; at < count; at++) {
    const cursor = next + load<u32>(owners + at * 4) * 4;
    const to = load<u32>(cursor);
    store<u32>(places + to * 4, at);
    store<u32>(cursor, to + 1);
  }
}

function tally(cells: usize, end: usize, row: usize): void {
  for (let at = cells; at < end; at += 4) {
    const cell = row + load<u32>(at);
    store<u32>(cell, load<u32>(cell) + 1);
  }
}

/**
 * Counts the spikes that follow those at `count` `places` into `row` (u32), by owner and then by
 * `lags` bins from 0 on. The times are in order, and end in four of Infinity. Cells are gathered in
 * `cells` (u32), which has room for `waiting` and 4 more, and counted together, so that the waits
 * for memory overlap.
 */
export function countFollowers(
  times: usize,
  owners: usize,
  places: usize,
  count: usize,
  binSeconds: f64,
  lags: i32,
  row: usize,
  cells: usize,
  waiting: usize,
): void {
  const bin = f64x2.splat(binSeconds);
  const rounder = f64x2.splat(ROUNDER);
  const limit = f64x2.splat(ROUNDER + <f64>lags);
  const stride = i32x4.splat(lags);
  const full = cells + waiting * 4;
  let end = cells;
  for (let at: usize = 0; at < count; at++) {
    const place = load<u32>(places + at * 4);
    const time = v128.load64_splat(times + place * 8);
    for (let other = place + 1, within = 4; within == 4; other += 4) {
      const first = f64x2.sub(v128.load(times + other * 8), time);
      const second = f64x2.sub(v128.load(times + other * 8, 16), time);
      const low = f64x2.add(f64x2.div(first, bin), rounder);
      const high = f64x2.add(f64x2.div(second, bin), rounder);
      const lag = i32x4.shuffle(low, high, 0, 2, 4, 6);
      const cell = i32x4.add(i32x4.mul(v128.load(owners + other * 4), stride), lag);
      v128.store(end, i32x4.shl(cell, 2));
      const isWithin = i32x4.shuffle(f64x2.lt(low, limit), f64x2.lt(high, limit), 0, 2, 4, 6);
      within = popcnt(i32x4.bitmask(isWithin));
      end += within * 4;
      if (end < full) continue;
      tally(cells, end, row);
      end = cells;
    }
  }
  tally(cells, end, row);
}
