import { resolve } from 'node:path';
import type { OpenedSorting } from '../analysis/openedSorting';
import { UnitTable } from '../analysis/unitTable';
import { requireSortings } from '../formats/sortings';
import { partOf, type Work } from '../model/progress';
import { GROUP_COLUMN, standsAlone } from '../model/sorting';
import type { UnitMetrics, UnitRow } from '../model/sortingMetrics';
import { autoLabeller, type LabelRules } from '../model/sortingRules';
import { listSome } from '../model/text';
import { defineJob } from './job';
import { RULE_OPTIONS, SORTING_OPTIONS, withSorting } from './sortingOptions';
import { CSV_OUT_OPTION, csvLines, saveTable } from './tableCsv';

export interface MeasuredUnit {
  row: UnitRow;
  reasons: UnitMetrics['reasons'];
}

export function measureUnits(opened: OpenedSorting, rules: LabelRules, work: Work): MeasuredUnit[] {
  const table = new UnitTable(opened);
  const labelOf = autoLabeller(rules, table.columnNames);
  const all = table.inMeasuringOrder(opened.curation.units);
  const measured = all.map((unit, at) => {
    work.cancellation.throwIfAborted();
    work.report({ fraction: at / all.length, stage: 'Measuring units' });
    const { values, reasons } = table.metricsOf(unit);
    const { id, group, spikes, ...listed } = table.labelsOf(unit);
    const row: UnitRow = { id, group, spikes, autoLabel: null, ...table.placeOf(unit), ...values };
    Object.assign(row, listed, values);
    row.autoLabel = labelOf(row);
    return { row, reasons };
  });
  return measured.sort((a, b) => a.row.id - b.row.id);
}

interface Summary {
  name: string;
  format: string;
  sampleRate: number;
  spikes: number;
  durationSeconds: number;
  amplitudeUnit?: string;
  recording?: string;
}

interface UnitList extends Partial<Summary> {
  /** Instead of the fields above, for a folder of several sortings. */
  sortings?: Summary[];
  units: object[];
}

function summaryOf({ sorting, link, durationSeconds }: OpenedSorting): Summary {
  return {
    name: sorting.name,
    format: sorting.format,
    sampleRate: sorting.sampleRate,
    spikes: sorting.samples.length,
    durationSeconds,
    amplitudeUnit: sorting.amplitudes()?.unit,
    recording: link?.recording.files[0],
  };
}

function emptyUnitWarnings({ sorting, curation }: OpenedSorting): string[] {
  const measured = new Set(curation.units.map(({ id }) => id));
  const labelled = [...(sorting.columns.get(GROUP_COLUMN)?.keys() ?? [])];
  const empty = labelled.filter((id) => !measured.has(id) && !sorting.fixedIds?.includes(id));
  if (empty.length === 0) return [];
  const ids = listSome(empty.map(String));
  return [`Some labelled units of ${sorting.name} have no spikes, and so no metrics: ${ids}.`];
}

export const units = defineJob({
  name: 'units',
  title: 'List Units and Metrics',
  takes: ['sorting'],
  summary: "Print a sorting's units with their labels and quality metrics.",
  options: { ...SORTING_OPTIONS, ...RULE_OPTIONS, ...CSV_OUT_OPTION },
  async run(options, work) {
    const places = requireSortings(options.path);
    const rules = { good: options.goodRule, noise: options.noiseRule };
    const sortings: Summary[] = [];
    const rows: object[] = [];
    const [warnings, files]: string[][] = [[], []];
    for (const [at, { file, format, name, folder }] of places.entries()) {
      await withSorting({ ...options, path: file }, (opened) => {
        const own = partOf(work, at / places.length, (at + 1) / places.length);
        const label = standsAlone({ format })
          ? name
          : folder.slice(resolve(options.path).length + 1);
        const sorting = places.length > 1 ? label : undefined;
        for (const { row, reasons } of measureUnits(opened, rules, own)) {
          rows.push({ sorting, ...row, undefined: reasons });
        }
        sortings.push({ ...summaryOf(opened), name: sorting ?? name });
        warnings.push(...opened.sorting.warnings, ...emptyUnitWarnings(opened));
        files.push(...opened.sorting.files, ...(opened.link?.recording.files ?? []));
      });
    }
    const result: UnitList = { ...(places.length > 1 ? { sortings } : sortings[0]), units: rows };
    return { result, warnings: [...new Set(warnings)], outputs: saveTable(options, files, rows) };
  },
  lines: (result) => csvLines(result.units),
});
