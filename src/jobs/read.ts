import { csvText } from '../formats/containers/csv';
import { InputError } from '../model/errors';
import { SAMPLED_FILES } from '../model/inventory';
import { MAX_READ_VALUES } from '../model/limits';
import type { Recording } from '../model/recording';
import { STEP_EXAMPLES } from '../model/stepNames';
import type { Stream } from '../model/stream';
import { plural, significant } from '../model/text';
import { runsWithin, secondsAt } from '../model/timeline';
import { scanExactly } from '../signal/pieces';
import { applySteps } from '../signal/steps';
import { defineJob } from './job';
import {
  CHANNELS_OPTION,
  channelsIn,
  RECORDING_OPTIONS,
  streamNamed,
  warningsFor,
  withRecording,
} from './selection';

interface Read {
  unit: string;
  stream: string;
  sampleRate: number;
  start: number;
  startSeconds: number;
  channels: string[];
  values: Float64Array[];
}

/** Cuts a count that runs past the end, and refuses a start there. */
function countFor(recording: Recording, stream: Stream, start: number, wanted = Infinity): number {
  const [file] = recording.files;
  if (stream.samples === 0) {
    const cause = [...(stream.warnings ?? []), ...recording.warnings].at(0) ?? '';
    throw new InputError(`${file}: ${stream.name} has no samples to read. ${cause}`);
  }
  if (start >= stream.samples) {
    throw new InputError(
      `${file}: ${stream.name} has ${plural(stream.samples, 'sample')}, so no sample ${start}. ` +
        `Use a --start from 0 to ${stream.samples - 1}.`,
    );
  }
  return Math.min(wanted, stream.samples - start);
}

function* lines({ unit, start, channels, values }: Read): Iterable<string> {
  yield ['sample', ...channels.map((name) => csvText(`${name} (${unit})`))].join(',');
  for (let at = 0; at < (values[0]?.length ?? 0); at++) {
    yield [start + at, ...values.map((channel) => significant(channel[at], 10))].join(',');
  }
}

export const read = defineJob({
  name: 'read',
  title: 'Read Samples',
  takes: ['recording'],
  onlyFiles: SAMPLED_FILES,
  summary: "Print a window of samples in the stream's unit.",
  options: {
    ...RECORDING_OPTIONS,
    stream: { type: 'text', placeholder: 'NAME', help: 'The stream. The first by default.' },
    channels: CHANNELS_OPTION,
    start: { type: 'count', placeholder: 'SAMPLE', default: 0, help: 'The first sample.' },
    count: { type: 'count', placeholder: 'N', help: 'How many samples. The rest by default.' },
    steps: {
      type: 'text',
      placeholder: 'LIST',
      default: '',
      help: `Steps to apply in order, from ${Object.values(STEP_EXAMPLES).join(', ')}.`,
    },
  },
  run: (options, { cancellation }) =>
    withRecording(options, (recording) => {
      const { start } = options;
      const stream = applySteps(streamNamed(recording, options.stream), options.steps, {
        recording,
        cancellation,
      });
      const channels = channelsIn(recording, stream, options.channels);
      const count = countFor(recording, stream, start, options.count);
      if (count * channels.length > MAX_READ_VALUES) {
        throw new InputError(
          `${recording.files[0]}: ${count * channels.length} values is past the limit of ` +
            `${MAX_READ_VALUES} for one read. Use a smaller --count or fewer --channels.`,
        );
      }
      const values = channels.map(() => new Float64Array(count));
      scanExactly(stream, { start, count, channels, cancellation }, (frames, piece) => {
        values.forEach((channel, column) => {
          for (let frame = 0; frame < piece.count; frame++) {
            channel[piece.start - start + frame] = frames[frame * channels.length + column];
          }
        });
      });

      const warnings = warningsFor(recording, [stream]);
      if (count < (options.count ?? 0)) {
        warnings.push(`The stream ends after ${count} of the ${options.count} samples asked for.`);
      }
      if (runsWithin(stream, { start, end: start + count }).length > 1) {
        warnings.push('These samples span a gap in time. `info --json` lists the segments.');
      }
      const result: Read = {
        unit: stream.unit,
        stream: stream.name,
        sampleRate: stream.sampleRate,
        start,
        startSeconds: secondsAt(stream, start),
        channels: channels.map((channel) => stream.channels[channel].name),
        values,
      };
      return { result, warnings };
    }),
  lines,
});
