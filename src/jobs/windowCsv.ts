// Saves what a view shows as a table, sample by sample or spike by spike.
import { type Append, refuseToOverwrite, writeAtomically } from '../formats/containers/atomicWrite';
import { csvText } from '../formats/containers/csv';
import { InputError } from '../model/errors';
import { MAX_CSV_VALUES } from '../model/limits';
import type { Work } from '../model/progress';
import type { Recording } from '../model/recording';
import { significant } from '../model/text';
import { samplesIn, secondsAt } from '../model/timeline';
import type { SpikeQuery, StreamQuery, WindowQuery } from '../model/traceRequests';
import { scanExactly } from '../signal/pieces';
import { applySteps } from '../signal/steps';
import { checkChannels, spikeSetNamed, streamNamed } from './selection';
import { scanSpikes } from './spikeScan';

/** Excel reads a file as UTF-8 only after this mark. */
const BYTE_ORDER_MARK = '\ufeff';
const ROWS_PER_WRITE = 4096;

type Timed<Query> = Query & { zeroSeconds: number };

/** Nanoseconds: finer than any sample period, and free of rounding noise. */
function timeCell(seconds: number): number {
  return Number(seconds.toFixed(9));
}

function headerLine(names: string[]): string {
  const line = `${names.map(csvText).join(',')}\n`;
  return Buffer.byteLength(line) > line.length ? BYTE_ORDER_MARK + line : line;
}

function writeSamples(
  recording: Recording,
  query: Timed<StreamQuery>,
  append: Append,
  work: Work,
): void {
  const { channels, steps } = query;
  const stream = applySteps(streamNamed(recording, query.stream), steps, {
    recording,
    cancellation: work.cancellation,
  });
  checkChannels(recording, stream, channels);
  const { start, end } = samplesIn(stream, query);
  const width = channels.length;
  if ((end - start) * width > MAX_CSV_VALUES) {
    throw new InputError(
      `This window holds ${(end - start) * width} values, past the limit of ${MAX_CSV_VALUES} ` +
        'for a CSV file. Zoom in or show fewer channels.',
    );
  }
  const about = [stream.unit, ...steps.split(',')].join(' ').trim();
  const names = channels.map((channel) => `${stream.channels[channel].name} (${about})`);
  append(headerLine(['time (s)', 'sample', ...names]));
  // Steps work in 32 bits, which hold 7 digits.
  const digits = steps === '' ? 10 : 7;
  const window = { start, count: end - start, channels, cancellation: work.cancellation };
  scanExactly(stream, window, (values, piece) => {
    let text = '';
    for (let frame = 0; frame < piece.count; frame++) {
      const sample = piece.start + frame;
      text += `${timeCell(secondsAt(stream, sample) - query.zeroSeconds)},${sample}`;
      for (let at = frame * width; at < (frame + 1) * width; at++) {
        text += `,${significant(values[at], digits)}`;
      }
      text += '\n';
      if (frame % ROWS_PER_WRITE < ROWS_PER_WRITE - 1 && frame < piece.count - 1) continue;
      append(text);
      text = '';
      work.cancellation.throwIfAborted();
      work.report({ fraction: (sample - start) / window.count });
    }
  });
}

function writeSpikes(
  recording: Recording,
  query: Timed<SpikeQuery>,
  append: Append,
  work: Work,
): void {
  const set = spikeSetNamed(recording, query.spikes);
  checkChannels(recording, set, query.channels);
  const names = query.channels.map((channel) => csvText(set.channels[channel].name));
  append(headerLine(['time (s)', 'channel']));
  const rows: string[] = [];
  scanSpikes(set, { ...query, cancellation: work.cancellation }, (index, seconds, row) => {
    if (rows.push(`${timeCell(seconds - query.zeroSeconds)},${names[row]}\n`) < ROWS_PER_WRITE)
      return;
    append(rows.splice(0).join(''));
    work.report({ fraction: index / set.count });
  });
  append(rows.join(''));
}

export function appendWindowCsv(
  recording: Recording,
  query: WindowQuery,
  append: Append,
  work: Work,
): void {
  if ('stream' in query) writeSamples(recording, query, append, work);
  else writeSpikes(recording, query, append, work);
}

export function saveWindowAsCsv(
  recording: Recording,
  query: WindowQuery,
  out: string,
  work: Work,
): void {
  refuseToOverwrite(recording.files, out);
  writeAtomically(out, (append) => appendWindowCsv(recording, query, append, work));
}
