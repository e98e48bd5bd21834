// Tables with a row for each trial: ALF's trials object, or a spreadsheet of the user's.
import { InputError } from '../../model/errors';
import { parseDecimal } from '../../model/text';
import { listFolder, readText } from '../containers/files';
import { readParquet } from '../containers/parquet';
import { finishResults } from '../containers/replace';
import { headingKey, numberAt, readTable, textAt } from '../containers/table';
import { readMatrix } from '../phy/arrays';
import { alfNames } from './names';

export interface Trials {
  /** Seconds by column, NaN for a trial without that event. Trial starts come first. */
  times: Map<string, Float64Array>;
  /** Every other column, as text. */
  values: Map<string, string[]>;
  /** The time columns that name a clock other than the session's main one. */
  onOtherClock: Set<string>;
}

const TIME_COLUMN = /(^|_)(times|intervals)(_|$)/;
const TIMESCALE = /(?:^table|times|intervals)_([a-z]\w*)/i;
const UNKNOWN = 'none';

export function trialFilesIn(folder: string): string[] {
  finishResults(folder);
  return alfNames(listFolder(folder).map(({ path }) => path))
    .filter(({ object, ending }) => object === 'trials' && ['npy', 'pqt'].includes(ending))
    .map(({ path }) => path);
}

export async function readAlfTrials(folder: string): Promise<Trials> {
  const columns: { name: string; values: Float64Array; isOnOtherClock: boolean }[] = [];
  let isRigClock = false;
  for (const { path, attribute, ending } of alfNames(trialFilesIn(folder))) {
    const isOnOtherClock = TIMESCALE.test(attribute);
    if (ending === 'pqt') {
      const table = await readParquet(path);
      // A session without a DAQ has the rig's clock for its main one, and no spikes are on that.
      isRigClock ||=
        !isOnOtherClock && /"clock":\s*"bpod"/.test(table.metadata.get('one_metadata') ?? '');
      for (const [name, values] of table.columns) {
        if (values instanceof Float64Array) columns.push({ name, values, isOnOtherClock });
      }
      continue;
    }
    const matrix = readMatrix(path);
    for (let column = 0; column < Math.min(2, matrix.columns); column++) {
      const values = matrix.values.filter((_, at) => at % matrix.columns === column);
      columns.push({
        name: matrix.columns > 1 ? `${attribute}_${column}` : attribute,
        values,
        isOnOtherClock,
      });
    }
  }
  const trials: Trials = { times: new Map(), values: new Map(), onOtherClock: new Set() };
  const rank = ({ name, isOnOtherClock }: (typeof columns)[number]): number =>
    2 * Number(isOnOtherClock) + Number(!/^intervals.*_0$/.test(name));
  columns.sort((a, b) => rank(a) - rank(b));
  for (const { name, values, isOnOtherClock } of columns) {
    if (values.length !== columns[0].values.length || trials.times.has(name)) continue;
    if (TIME_COLUMN.test(name)) {
      trials.times.set(name, values);
      if (isOnOtherClock || isRigClock) trials.onOtherClock.add(name);
    } else {
      trials.values.set(
        name,
        Array.from(values, (value) => (Number.isNaN(value) ? UNKNOWN : String(value))),
      );
    }
  }
  return trials;
}

/** The first line is the heading, and any column of numbers can serve as times, in seconds. */
export function readTrialTable(path: string): Trials {
  const lines = readText(path)
    .split(/[\r\n]+/, 20)
    .filter((line) => !/^(#|"?sep=)/i.test(line));
  const cellsOf = (line: string): string[] => line.replaceAll('"', '').split(/[\t;,]/);
  const hasNumber = (line: string): boolean =>
    cellsOf(line).some((cell) => !Number.isNaN(parseDecimal(cell)));
  const above = lines.slice(0, Math.max(0, lines.findIndex(hasNumber)));
  // Titles have fewer cells, and a first trial may have no number either.
  const namesIn = (line: string): number =>
    cellsOf(line).filter(
      (cell) => /\p{L}/u.test(cell) && !/^(n\/?a|nan|none|null)$/i.test(cell.trim()),
    ).length;
  const most = Math.max(...above.map(namesIn));
  const fullest = above.filter((line) => namesIn(line) === most);
  const heading = most > 1 ? fullest.at(0) : fullest.at(-1);
  const table = readTable(
    path,
    cellsOf(heading ?? '')
      .map(headingKey)
      .filter(Boolean),
  );
  if (table.headings.length === 0) {
    throw new InputError(
      `${path}: it needs a heading, and under it a row of numbers for each event.`,
    );
  }
  const trials: Trials = { times: new Map(), values: new Map(), onOtherClock: new Set() };
  table.headings.forEach((name, column) => {
    const texts = table.rows.map((row) => textAt(row, column));
    if (name === '' && !texts.some(Boolean)) return;
    if (name !== '' && trials.values.has(name))
      throw new InputError(`${path}: two columns are called ${name}. Remove or rename one.`);
    trials.values.set(
      name,
      texts.map((text) => text ?? UNKNOWN),
    );
    const numeric = texts.filter((text) => text !== undefined && !Number.isNaN(parseDecimal(text)));
    if (2 * numeric.length <= texts.filter(Boolean).length) return;
    trials.times.set(
      name,
      Float64Array.from(table.rows, (row) => numberAt(table, row, column) ?? NaN),
    );
  });
  return trials;
}
