/**
 * For each of the first `own` spikes, adds 1 to its rank's row of `counts` (i32) for every rank that has
 * a spike within `reach`. `seconds` (f64) are in order and end in Infinity; `ranks` (i16) has one for
 * each of the `electrodes` (u16). `latest` (f64) holds each rank's last spike so far. `width` is a multiple of 4.
 */
export function countPartners(
  seconds: usize,
  electrodes: usize,
  own: usize,
  ranks: usize,
  reach: f64,
  width: usize,
  latest: usize,
  counts: usize,
): void {
  let ahead: usize = 0;
  for (let at: usize = 0; at < own; at++) {
    const time = load<f64>(seconds + at * 8);
    for (; load<f64>(seconds + ahead * 8) <= time + reach; ahead++) {
      const other = <usize>load<i16>(ranks + <usize>load<u16>(electrodes + ahead * 2) * 2);
      store<f64>(latest + other * 8, load<f64>(seconds + ahead * 8));
    }
    const rank = <usize>load<i16>(ranks + <usize>load<u16>(electrodes + at * 2) * 2);
    const row = counts + rank * width * 4;
    const start = f64x2.splat(time - reach);
    for (let other: usize = 0; other < width; other += 4) {
      const low = f64x2.ge(v128.load(latest + other * 8), start);
      const high = f64x2.ge(v128.load(latest + other * 8, 16), start);
      const cell = row + other * 4;
      // True is -1.
      v128.store(cell, i32x4.sub(v128.load(cell), i32x4.shuffle(low, high, 0, 2, 4, 6)));
    }
  }
}
