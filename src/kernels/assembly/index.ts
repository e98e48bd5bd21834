// AssemblyScript. Every block is time-major f32 with channels in the SIMD lanes; every pointer is
// a byte offset into memory that ../memory.ts hands out. The kernels allocate nothing.
export { scaleInterleaved, scaleTransposed, takeBits } from './decode';
export { addTail } from './delay';
export { countSaturated, quantise } from './encode';
export { widenExtremes } from './extremes';
export { filterDouble, filterSingle } from './filter';
export { fourierRows } from './fourier';
export { highPass } from './highPass';
export { countFollowers, listPlaces, mergeRuns } from './lags';
export { subtractCentre } from './median';
export { addScaled, addSizes, copyBytes, dot, mixRows, scaleByRamp, weighRows } from './rows';
export {
  addInterpolated,
  correlate,
  gatherColumns,
  halve,
  project,
  roundEights,
  sumTerms,
  tilePeaks,
} from './spikes';
export { transpose } from './transpose';
export { countPartners } from './partners';
