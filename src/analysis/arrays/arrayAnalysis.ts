// Every well of a plate, measured over one stretch of time by one set of rules.
import { withPlateMap } from '../../formats/axion/plateMap';
import type { ArrayChoices, MeasuredWell } from '../../model/arrayMetrics';
import type { Burst, Measures } from '../../model/arrayResults';
import { type Cancellation, InputError } from '../../model/errors';
import type { EventSeries, Recording } from '../../model/recording';
import { once } from '../../model/sorting';
import { sumOf } from '../../model/statistics';
import { indicesOf } from '../../model/stream';
import { listSome, plural, significant } from '../../model/text';
import type { TimeRange } from '../../model/timeline';
import {
  burstMeasures,
  electrodeMeasures,
  networkMeasures,
  wellBurstMeasures,
  wellMeasures,
} from './activity';
import type { ArrayData } from './arrayData';
import { beatSizes } from './beats';
import { burstsOf, type NetworkBurst, networkBurstsOf } from './bursts';
import { countBefore, type Pooled, pooledWithin, ROUNDING_SECONDS, trainsOf } from './cultures';
import { responseMeasures, stimuliByWell, usableStimuli } from './responses';
import { known, meanOf } from './statistics';
import { type Analysed, meanTiling } from './tiling';

const STIMULATION = 'stimulation';
/** Network bursts that fill more of the time than this are only a well that is never silent. */
const MOST_BURSTING_SHARE = 0.9;

export interface WellResult extends MeasuredWell {
  /** For each of the culture's electrodes. */
  byElectrode: Measures[];
  /** Found again when they are wanted: keeping those of a whole plate is slow. */
  bursts: () => Burst[][];
  networkBursts: NetworkBurst[];
  /** The times of the stimuli that counted. */
  stimuli: number[];
}

type Findings = Pick<WellResult, 'measures' | 'byElectrode'> & Partial<WellResult>;

function analysedTime(
  { extent, gaps, listedMetrics }: ArrayData,
  { from, to }: ArrayChoices,
): Analysed {
  if (listedMetrics) {
    if (from !== undefined || to !== undefined) {
      throw new InputError('A table of metrics has no spikes to measure over another time.');
    }
    return { ...extent, recordedSeconds: extent.endSeconds - extent.startSeconds };
  }
  const [startSeconds, endSeconds] = [
    from ?? Math.max(0, extent.startSeconds),
    to ?? extent.endSeconds,
  ];
  const lost = gaps.map((gap) =>
    Math.max(0, Math.min(gap.endSeconds, endSeconds) - Math.max(gap.startSeconds, startSeconds)),
  );
  const recordedSeconds = endSeconds - startSeconds - sumOf(lost);
  if (recordedSeconds > 0) return { startSeconds, endSeconds, recordedSeconds };
  throw new InputError(
    `Nothing was recorded from ${startSeconds} s to ${endSeconds} s. Give other times to analyse.`,
  );
}

function stimulusSeries({ events }: Recording, name: string | undefined): EventSeries | undefined {
  const found = events.find(
    (each) => each.name.toLowerCase() === (name ?? STIMULATION).toLowerCase(),
  );
  if (found || name === undefined) return found;
  const names = listSome(
    events.map((each) => each.name),
    24,
  );
  throw new InputError(`There are no events called ${name}.${names && ` Use one of: ${names}.`}`);
}

function burstsWhenWanted(pooled: Pooled, count: number, rules: ArrayChoices): () => Burst[][] {
  return once(() => trainsOf(pooled, count).map((train) => burstsOf(train, rules)));
}

export class ArrayAnalysis {
  readonly window: Analysed;
  readonly wells: WellResult[];
  readonly warnings: string[];

  /** Contractility takes a scan of the recording, which `withBeats` can spare. */
  constructor(
    recording: Recording,
    readonly data: ArrayData,
    readonly choices: ArrayChoices,
    cancellation: Cancellation,
    withBeats = true,
  ) {
    const window = (this.window = analysedTime(data, choices));
    const { plateMap } = choices;
    if (plateMap && !recording.plate) throw new InputError(`${plateMap}: this array has no wells.`);
    const mapped = plateMap && recording.plate ? withPlateMap(recording.plate, plateMap).wells : [];
    const series = stimulusSeries(recording, choices.events);
    const stimuliOf = series && stimuliByWell(series.read(), series.name === STIMULATION);
    const beats =
      withBeats && data.contractility && beatSizes(data.contractility, window, cancellation);

    this.wells = data.cultures.map(({ well, electrodes }, at): WellResult => {
      cancellation.throwIfAborted();
      const stimuli = stimuliOf && usableStimuli(stimuliOf(well.name), choices, window, data.gaps);
      const result = {
        well: mapped.find(({ name }) => name === well.name) ?? well,
        electrodes: electrodes.length,
        bursts: () => [],
        networkBursts: [],
        stimuli: stimuli ?? [],
        ...this.findingsIn(at, stimuli),
      };
      const add = (name: string, values: number[], ofWell: number | null): void => {
        result.measures[name] = ofWell;
        values.forEach(
          (value, place) => (result.byElectrode[place][name] = known([value])[0] ?? null),
        );
      };
      if (data.lfpEvents) {
        const trains = trainsOf(pooledWithin(data.lfpEvents[at], window), electrodes.length);
        const counts = trains.map(({ length }) => length);
        add('lfpEvents', counts, sumOf(counts));
      }
      const sizes = beats && electrodes.map(({ name }) => beats.get(name) ?? NaN);
      if (sizes) add('contractilityPercent', sizes, meanOf(known(sizes)));
      return result;
    });
    this.warnings = this.caveats();
  }

  /** Those of wells, in the order of a table's columns. */
  get metricNames(): string[] {
    return [...new Set(this.wells.flatMap(({ measures }) => Object.keys(measures)))];
  }

  private findingsIn(at: number, stimuli: number[] | undefined): Findings {
    const { spikes, listedBursts, listedMetrics, cultures } = this.data;
    const { well, electrodes } = cultures[at];
    if (spikes)
      return this.ofSpikes(pooledWithin(spikes[at], this.window), electrodes.length, stimuli);
    if (listedBursts)
      return this.ofBursts(electrodes.map(({ name }) => listedBursts.get(name) ?? []));
    const listed = (name: string): Measures => ({ ...listedMetrics?.measures.get(name) });
    return { measures: listed(well.name), byElectrode: electrodes.map(({ name }) => listed(name)) };
  }

  private ofSpikes(pooled: Pooled, count: number, stimuli: number[] | undefined): Findings {
    const { choices, window } = this;
    const { recordedSeconds } = window;
    const trains = trainsOf(pooled, count);
    const bursts = burstsWhenWanted(pooled, count, choices);
    const networkBursts = networkBurstsOf(pooled, trains, choices);
    const byElectrode = trains.map((train) =>
      electrodeMeasures(train, burstsOf(train, choices), recordedSeconds, choices),
    );
    const active = indicesOf(trains).filter((at) => byElectrode[at].active);
    const measures = {
      ...wellMeasures(byElectrode),
      ...networkMeasures(networkBursts, pooled.seconds.length, recordedSeconds),
      sttc: meanTiling(pooled, trains, active, choices.synchronyWindow / 1000, window),
      ...(stimuli && responseMeasures(pooled.seconds, stimuli, choices)),
    };
    return { measures, byElectrode, bursts, networkBursts };
  }

  private ofBursts(all: Burst[][]): Findings {
    const { startSeconds, endSeconds, recordedSeconds } = this.window;
    const bursts = all.map((own) =>
      own.filter((burst) => burst.startSeconds >= startSeconds && burst.startSeconds <= endSeconds),
    );
    const byElectrode = bursts.map((own) => burstMeasures(own, recordedSeconds));
    return { measures: wellBurstMeasures(byElectrode), byElectrode, bursts: () => bursts };
  }

  private caveats(): string[] {
    const { window, choices, wells } = this;
    const { extent, spikes = [] } = this.data;
    const lengthOf = ({ startSeconds, endSeconds }: TimeRange): number => endSeconds - startSeconds;
    const start = window.startSeconds - ROUNDING_SECONDS;
    const early = sumOf(spikes.map(({ seconds }) => countBefore(seconds, start)));
    const end = window.endSeconds + ROUNDING_SECONDS;
    const late = sumOf(spikes.map(({ seconds }) => seconds.length - countBefore(seconds, end)));
    const restless = wells.filter(
      ({ networkBursts }) =>
        sumOf(networkBursts.map(lengthOf)) > MOST_BURSTING_SHARE * window.recordedSeconds,
    );
    const [first, last] = [extent.startSeconds, extent.endSeconds].map((time) =>
      significant(time, 9),
    );
    return [
      choices.from === undefined &&
        early > 0 &&
        `${plural(early, 'spike')} before ${window.startSeconds} s did not count.`,
      choices.to === undefined &&
        late > 0 &&
        `${plural(late, 'spike')} after the stated end, ${last} s, did not count.`,
      (window.startSeconds < extent.startSeconds || window.endSeconds > extent.endSeconds) &&
        `The data runs from ${first} s to ${last} s. The time outside that counts as silence.`,
      restless.length > 0 &&
        `Network bursts fill nearly all of the time in ${listSome(restless.map(({ well }) => well.name))}. Shorten their interval to find real ones.`,
    ].filter((text) => text !== false);
  }
}
