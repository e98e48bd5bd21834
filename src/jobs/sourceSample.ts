// From a sample of a result back to the file that it came from.
import { readSidecar, type Sidecar, sidecarFault } from '../formats/sidecar';
import { homeOf } from '../formats/streamNotes';
import { InputError } from '../model/errors';
import { SAMPLED_FILES } from '../model/inventory';
import { isObject } from '../model/json';
import { plural, significant } from '../model/text';
import { defineJob } from './job';
import { openOptionsOf, RECORDING_OPTIONS, withRecording } from './selection';

/** Sample `start + i` is the source's `sourceStart + i * stride`. What no span covers is padding. */
export interface OriginSpan {
  start: number;
  count: number;
  file: string;
  stream: string;
  sourceStart: number;
  stride: number;
  sourceStartSeconds: number;
  sourceSampleRate: number;
}

interface Traced {
  sample: number;
  /** Null in padding. */
  source: { file: string; stream: string; sample: number; seconds: number } | null;
}

function isSpan(span: unknown): span is OriginSpan {
  if (!isObject(span) || typeof span.file !== 'string') return false;
  const keys = [
    'start',
    'count',
    'sourceStart',
    'stride',
    'sourceStartSeconds',
    'sourceSampleRate',
  ];
  return keys.every((key) => Number.isFinite(span[key]));
}

export function originIn(sidecar: Sidecar | undefined): OriginSpan[] | undefined {
  const origin = sidecar?.parts.origin;
  if (!sidecar || origin === undefined) return undefined;
  if (Array.isArray(origin) && origin.every(isSpan)) return origin;
  throw sidecarFault(sidecar.path, '"origin" is not a list of spans');
}

function trace(origin: OriginSpan[], sample: number): Traced {
  const span = origin.find(({ start, count }) => start <= sample && sample < start + count);
  if (!span) return { sample, source: null };
  const offset = (sample - span.start) * span.stride;
  const seconds = span.sourceStartSeconds + offset / span.sourceSampleRate;
  const { file, stream } = span;
  return { sample, source: { file, stream, sample: span.sourceStart + offset, seconds } };
}

export const sourceSample = defineJob({
  name: 'source-sample',
  title: 'Find the Source of a Sample',
  takes: ['recording'],
  onlyFiles: SAMPLED_FILES,
  summary: 'Map a sample of a preprocessed file back to the file and sample it came from.',
  options: {
    ...RECORDING_OPTIONS,
    sample: { type: 'count', placeholder: 'N', required: true, help: 'A sample of the result.' },
  },
  run: (options) =>
    withRecording(options, (recording) => {
      const [file] = recording.files;
      const stream = recording.streams.at(0);
      const origin =
        stream && originIn(readSidecar(homeOf(recording, stream).file, openOptionsOf(options)));
      if (!stream || !origin) {
        throw new InputError(
          `${file}: no sidecar says where its samples came from. Name a result of preprocess.`,
        );
      }
      if (options.sample >= stream.samples) {
        throw new InputError(
          `${file}: it has ${plural(stream.samples, 'sample')}, so no sample ${options.sample}. ` +
            `Use a --sample from 0 to ${stream.samples - 1}.`,
        );
      }
      return { result: trace(origin, options.sample), warnings: recording.warnings };
    }),
  lines: ({ sample, source }: Traced) => [
    source
      ? `Sample ${sample} is sample ${source.sample} of ${source.stream} in ${source.file}, ` +
        `at ${significant(source.seconds, 12)} s on its clock.`
      : `Sample ${sample} is padding, and has no source.`,
  ],
});
