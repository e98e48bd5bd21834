// An analysis as tables, for JSON and CSV.
import type { ArrayAnalysis } from './arrayAnalysis';
import { compareTreatments, treatmentsOf } from './treatments';

function wellRows({ wells }: ArrayAnalysis): object[] {
  return wells.map(({ well, electrodes, measures }) => ({
    well: well.name,
    on: well.on,
    control: well.control,
    treatment: well.treatment ?? null,
    concentration: well.concentration ?? null,
    electrodes,
    ...measures,
  }));
}

function electrodeRows({ wells, data }: ArrayAnalysis): object[] {
  return data.cultures.flatMap(({ well, electrodes }, at) =>
    electrodes.map(({ name, column, row }, place) => ({
      well: well.name,
      electrode: name,
      column,
      row,
      ...wells[at].byElectrode[place],
    })),
  );
}

function burstRows({ wells, data }: ArrayAnalysis): object[] {
  return wells.flatMap(({ well, bursts }, at) =>
    bursts().flatMap((own, place) =>
      own.map((burst) => ({
        well: well.name,
        electrode: data.cultures[at].electrodes[place].name,
        ...burst,
      })),
    ),
  );
}

function networkBurstRows({ wells }: ArrayAnalysis): object[] {
  return wells.flatMap(({ well, networkBursts }) =>
    networkBursts.map((burst) => ({ well: well.name, ...burst })),
  );
}

function treatmentRows({ wells, choices, metricNames }: ArrayAnalysis): object[] {
  const treatments = treatmentsOf(wells, choices.control);
  return metricNames.flatMap((metric) => compareTreatments(treatments, metric));
}

function* spikeRows({ data, window }: ArrayAnalysis): Iterable<object> {
  for (const [at, { seconds, electrodes }] of data.spikes?.entries() ?? []) {
    const { well, electrodes: channels } = data.cultures[at];
    for (const [spike, time] of seconds.entries()) {
      if (time < window.startSeconds || time > window.endSeconds) continue;
      yield { well: well.name, electrode: channels[electrodes[spike]].name, seconds: time };
    }
  }
}

export const ARRAY_TABLES = {
  wells: wellRows,
  electrodes: electrodeRows,
  bursts: burstRows,
  'network-bursts': networkBurstRows,
  treatments: treatmentRows,
  spikes: (analysis: ArrayAnalysis): object[] => [...spikeRows(analysis)],
};

export type ArrayTableName = keyof typeof ARRAY_TABLES;
