// What the array view asks, and the answers. Each fits in about 500 kB.
import type { ArrayChoices, Comparison, MeasuredWell } from './arrayMetrics';
import type { AxonTrack } from './arrayResults';
import type { Lacking } from './clusterRequests';
import type { Failure } from './errors';
import type { TimeRange } from './timeline';
import type { FileFromView } from './viewFiles';
import type { Place } from './viewMessages';

export const ARRAY_VIEW_TYPES = ['headstage.array', 'headstage.arrayOption'];
/** Stands, among the sets of spikes, for those that Headstage finds in the voltage. */
export const DETECTED = 'detected';

export interface ArrayContents {
  name: string;
  plate?: { name: string; rows: number; columns: number };
  sets: string[];
  /** The set that is shown first, if the file has one or is small enough to be searched at once. */
  firstSet?: string;
  /** The stream that spikes can be detected in. */
  detectable?: string;
  events: string[];
  /** Streams of the electrodes, and those of them and the averages that play as a movie. */
  traces: string[];
  movies: [source: string, title: string][];
  hasUnits: boolean;
  missingLink?: string;
  pipelineSteps?: string;
  /** The vendor's settings and filters, as sections of rows. */
  settings: [section: string, rows: [string, string][]][];
  warnings: string[];
}

export interface PlateAnswer extends TimeRange {
  wells: MeasuredWell[];
  metrics: string[];
  warnings: string[];
}

/** Electrodes or sensors, with columns and rows from 1. */
export interface Sites {
  names: string[];
  columns: Uint16Array;
  rows: Uint16Array;
  /** The file gives them no places, so they are set out in reading order. */
  isListed: boolean;
}

interface OfWell {
  choices: ArrayChoices;
  well: string;
}

interface Heat {
  choices: ArrayChoices;
  metric: string;
  /** The whole analysed time if absent. */
  window?: TimeRange;
}

export interface RasterAnswer extends TimeRange {
  /** The first electrode of each row. */
  names: string[];
  columns: number;
  /** By row and then column. */
  spikes: Uint8Array;
  bursts: Uint8Array;
  /** By column. No rates for a list of bursts. */
  networkBursts: Uint8Array;
  ratesHz?: Float32Array;
  stimuli: number[];
}

export interface CutoutsAnswer {
  total: number;
  unit: string;
  sampleRate: number;
  waveforms: { offsetSeconds: number; values: Float32Array }[];
}

export interface TraceAnswer extends TimeRange {
  unit: string;
  lows: Float32Array;
  highs: Float32Array;
}

export interface MovieInfo {
  sites: Sites;
  unit: string;
  samples: number;
  sampleRate: number;
  isAverage: boolean;
  /** Otherwise its seconds count frames. */
  isTimed: boolean;
  /** An average's own sensor. */
  sensor?: string;
  axons: AxonTrack[];
}

export interface Signal {
  source: string;
  steps: string;
}

/** Each frame holds, for each sensor, the largest deflection in `stride` samples. */
export interface Frames {
  start: number;
  stride: number;
  seconds: Float64Array;
  values: Float32Array;
}

export type MapKind = 'rms' | 'trough' | 'delay';

export interface ArrayRequests {
  contents(query: object): ArrayContents;
  plate(query: { choices: ArrayChoices }): PlateAnswer;
  /** NaN is undefined. */
  wellHeat(query: Heat): Float32Array;
  electrodeHeat(
    query: Heat & OfWell,
  ): { sites: Sites; metric: string; values: Float32Array } | Lacking;
  raster(query: OfWell & TimeRange & { columns: number }): RasterAnswer | Lacking;
  cutouts(query: OfWell & { electrode: string }): CutoutsAnswer | Lacking;
  response(
    query: OfWell,
  ): { seconds: Float64Array; ratesHz: Float64Array; stimuli: number } | Lacking;
  treatments(query: Heat): { comparisons: Comparison[]; wells: string[][] } | Lacking;
  trace(query: Signal & TimeRange & { electrode: string; columns: number }): TraceAnswer | Lacking;
  movie(query: { source: string }): MovieInfo;
  frames(query: Signal & { start: number; stride: number }): Frames;
  signalMap(query: Signal & { kind: MapKind }): Float32Array;
}

export type ArrayToHost =
  | FileFromView
  | { type: 'ready' }
  | { type: 'request'; id: number; slot: string; name: keyof ArrayRequests; query: object }
  | { type: 'cancel'; slot: string }
  | { type: 'saveTable'; choices: ArrayChoices }
  | { type: 'showTraces'; place: Place }
  | { type: 'showUnits' }
  | { type: 'locateRecording' }
  | { type: 'choosePlateMap' };

export type ArrayToView =
  /** Sent again when the files have been opened anew. */
  | { type: 'contents'; contents: ArrayContents }
  | { type: 'unreadable'; failure: Failure }
  | { type: 'plateMap'; path: string }
  | { type: 'detectionCancelled' }
  | { type: 'answer'; id: number; answer?: unknown; failure?: Failure };
