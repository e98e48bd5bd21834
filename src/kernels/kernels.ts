import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { memory } from './memory';

/** The `byteOffset` of an array from `withScratch`. */
type Pointer = number;

type FilterKernel = (
  frame: Pointer,
  frames: number,
  stepBytes: number,
  channels: number,
  coefficients: Pointer,
  sections: number,
  state: Pointer,
) => void;

/** Each is documented beside its code, in assembly/. */
interface Kernels {
  scaleInterleaved(
    source: Pointer,
    sourceStrideBytes: number,
    target: Pointer,
    targetStrideBytes: number,
    frames: number,
    width: number,
    gains: Pointer,
  ): void;
  scaleTransposed(
    source: Pointer,
    rows: Pointer,
    channels: number,
    frames: number,
    target: Pointer,
    zero: number,
    gain: number,
  ): void;
  takeBits(values: Pointer, count: number, mask: number, signBit: number, scale: number): void;
  countPartners(
    seconds: Pointer,
    electrodes: Pointer,
    own: number,
    ranks: Pointer,
    reach: number,
    width: number,
    latest: Pointer,
    counts: Pointer,
  ): void;
  mergeRuns(
    times: Pointer,
    owners: Pointer,
    mergedTimes: Pointer,
    mergedOwners: Pointer,
    start: number,
    middle: number,
    end: number,
  ): void;
  listPlaces(owners: Pointer, count: number, next: Pointer, places: Pointer): void;
  countFollowers(
    times: Pointer,
    owners: Pointer,
    places: Pointer,
    count: number,
    binSeconds: number,
    lags: number,
    row: Pointer,
    cells: Pointer,
    waiting: number,
  ): void;
  filterSingle: FilterKernel;
  filterDouble: FilterKernel;
  highPass(
    frame: Pointer,
    frames: number,
    stepBytes: number,
    channels: number,
    coefficients: Pointer,
    state: Pointer,
  ): void;
  addTail(
    source: Pointer,
    base: Pointer,
    target: Pointer,
    frames: number,
    stepBytes: number,
    channels: number,
    poles: Pointer,
    weights: Pointer,
    state: Pointer,
  ): void;
  subtractCentre(
    frame: Pointer,
    frames: number,
    channels: number,
    voters: Pointer,
    voterRuns: number,
    voterCount: number,
    members: Pointer,
    memberRuns: number,
    isMedian: boolean,
    centres: Pointer,
    work: Pointer,
  ): void;
  addScaled(target: Pointer, source: Pointer, count: number, weight: number): void;
  weighRows(target: Pointer, row: Pointer, count: number, weights: Pointer, rows: number): void;
  addSizes(sums: Pointer, row: Pointer, count: number, rows: number, squared: boolean): void;
  scaleByRamp(
    row: Pointer,
    count: number,
    rows: number,
    gains: Pointer,
    fraction: number,
    fractionStep: number,
    divides: boolean,
  ): void;
  copyBytes(target: Pointer, source: Pointer, bytes: number): void;
  dot(first: Pointer, second: Pointer, count: number): number;
  mixRows(
    target: Pointer,
    targetStrideBytes: number,
    source: Pointer,
    rows: number,
    terms: Pointer,
  ): void;
  sumTerms(target: Pointer, source: Pointer, tiles: number, terms: Pointer, count: number): void;
  tilePeaks(
    first: Pointer,
    second: Pointer,
    tiles: number,
    threshold: number,
    peaks: Pointer,
    places: Pointer,
  ): void;
  correlate(
    out: Pointer,
    base: Pointer,
    offsets: Pointer,
    rows: number,
    waveform: Pointer,
    strideBytes: number,
    length: number,
  ): void;
  addInterpolated(
    target: Pointer,
    targetOffsets: Pointer,
    source: Pointer,
    sourceOffsets: Pointer,
    rows: number,
    length: number,
    weights: Pointer,
  ): void;
  project(
    out: Pointer,
    base: Pointer,
    offsets: Pointer,
    rows: number,
    basis: Pointer,
    axes: number,
    length: number,
  ): void;
  halve(target: Pointer, source: Pointer, frames: number, width: number, weights: Pointer): void;
  roundEights(target: Pointer, source: Pointer, eights: number, kept: number, scale: number): void;
  gatherColumns(
    target: Pointer,
    frame: Pointer,
    frameBytes: number,
    offsets: Pointer,
    rows: number,
    length: number,
  ): void;
  transpose(block: Pointer, frames: number, channels: number, rows: Pointer, back: boolean): void;
  fourierRows(real: Pointer, imaginary: Pointer, count: number, rows: number, turns: Pointer): void;
  quantise(
    source: Pointer,
    frames: number,
    channels: number,
    scales: Pointer,
    target: Pointer,
    targetStrideBytes: number,
    clipped: Pointer,
  ): void;
  countSaturated(
    frame: Pointer,
    frames: number,
    channels: number,
    limits: Pointer,

    counts: Pointer,
  ): void;
  widenExtremes(
    frame: Pointer,
    frames: number,
    channels: number,
    minima: Pointer,
    maxima: Pointer,
  ): void;
}

let loaded: Kernels | undefined;

export function kernels(): Kernels {
  if (!loaded) {
    const module = new WebAssembly.Module(readFileSync(join(__dirname, 'kernels.wasm')));
    loaded = new WebAssembly.Instance(module, { env: { memory } }).exports as unknown as Kernels;
  }
  return loaded;
}
