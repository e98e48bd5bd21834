import { existsSync, mkdirSync, rmSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { refuseToOverwrite, writeNewFile } from '../../formats/containers/atomicWrite';
import { fileSize } from '../../formats/containers/files';
import { finishReplacing, replaceTogether } from '../../formats/containers/replace';
import { type Parts, sidecarBeside, sidecarText } from '../../formats/sidecar';
import { InputError } from '../../model/errors';
import { SAMPLED_FILES } from '../../model/inventory';
import type { Work } from '../../model/progress';
import type { Recording } from '../../model/recording';
import { plural } from '../../model/text';
import { extentOf, samplesIn, type TimeRange } from '../../model/timeline';
import { applySteps } from '../../signal/steps';
import { defineJob, flagOf, type OptionsOf } from '../job';
import { provenanceOf } from '../provenance';
import {
  CHANNELS_OPTION,
  channelsIn,
  RECORDING_OPTIONS,
  streamNamed,
  warningsFor,
  withRecording,
} from '../selection';
import { appendWindowCsv } from '../windowCsv';
import { type Excerpt, segmentsOf, withNarrowestTypes } from './excerpt';
import { FACT_OPTIONS } from './facts';
import { layoutOf, writeFlat, writeMat, writeWav } from './plain';
import { exportNwb } from './toNwb';

const OPTIONS = {
  ...RECORDING_OPTIONS,
  to: {
    type: 'text',
    placeholder: 'FORMAT',
    required: true,
    choices: ['nwb', 'bin', 'csv', 'wav', 'mat'],
    help: 'nwb, bin (flat binary), csv, wav or mat.',
  },
  out: {
    type: 'path',
    placeholder: 'FILE.FORMAT',
    pathKind: 'new file',
    required: true,
    help: 'The file to write.',
  },
  stream: { type: 'text', placeholder: 'NAME', help: 'The stream. The first by default.' },
  channels: CHANNELS_OPTION,
  from: { type: 'number', placeholder: 'SECONDS', help: "Start here, on the stream's clock." },
  until: { type: 'number', placeholder: 'SECONDS', help: 'Stop before this time.' },
  steps: {
    type: 'text',
    placeholder: 'LIST',
    default: '',
    help: 'Steps to apply first, like highpass:300.',
  },
  sorting: {
    type: 'path',
    placeholder: 'PATH',
    help: 'NWB: a sorting of this recording, whose curated units are added.',
  },
  trials: {
    type: 'path',
    placeholder: 'PATH',
    help: 'NWB: a table with start_time and stop_time, or a folder of ALF trials.',
  },
  ...FACT_OPTIONS,
  overwrite: { type: 'flag', help: 'Replace the file if it exists.' },
} as const;

type Options = OptionsOf<typeof OPTIONS>;

interface Source {
  recording: Recording;
  excerpt: Excerpt;
  range: TimeRange;
  warnings: string[];
}

function sourceOf(recording: Recording, options: Options, { cancellation }: Work): Source {
  const stream = applySteps(streamNamed(recording, options.stream), options.steps, {
    recording,
    cancellation,
  });
  const extent = extentOf(stream);
  const range = {
    startSeconds: options.from ?? extent.startSeconds,
    endSeconds: options.until ?? extent.endSeconds,
  };
  const { start, end } = samplesIn(stream, range);
  if (end <= start) {
    throw new InputError(
      `${recording.files[0]}: there are no samples in that time. ${stream.name} runs from ${extent.startSeconds} to ${extent.endSeconds} s.`,
    );
  }
  const channels = [...new Set(channelsIn(recording, stream, options.channels))];
  const gains = channels.map((at) => (options.steps.trim() ? 1 : stream.channels[at].gain || 1));
  return {
    recording,
    excerpt: { stream, start, end, channels, gains },
    range,
    warnings: warningsFor(recording, [stream]),
  };
}

/** Returns what the sidecar says of the file. */
async function exportPlain(
  { recording, excerpt, range, warnings }: Source,
  options: Options,
  out: string,
  work: Work,
): Promise<Parts> {
  const { stream, channels } = excerpt;
  const parts: Parts = {};
  if (options.to === 'bin') {
    await withNarrowestTypes((typeOf) => {
      const type = typeOf(excerpt);
      // A narrower type may have been tried first.
      rmSync(out, { force: true });
      writeNewFile(out, (append) => writeFlat(excerpt, type, append, work));
      parts.layout = layoutOf(excerpt, type);
    });
  } else if (options.to === 'csv') {
    const query = {
      ...range,
      stream: streamNamed(recording, options.stream).name,
      steps: options.steps,
      channels,
      zeroSeconds: 0,
    };
    writeNewFile(out, (append) => appendWindowCsv(recording, query, append, work));
  } else if (options.to === 'mat') {
    writeNewFile(out, (append) => writeMat(excerpt, append, work));
  } else {
    const segments = segmentsOf(excerpt);
    writeNewFile(out, (append) => {
      parts.wav = {
        fullScale: writeWav(excerpt, append, work),
        unit: stream.unit,
        sampleRate: stream.sampleRate,
        segments,
      };
    });
    if (!Number.isInteger(stream.sampleRate) || segments.length > 1) {
      warnings.push('A WAV file has a whole rate and no gaps. The sidecar has the true times.');
    }
  }
  return parts;
}

export const exportRecording = defineJob({
  name: 'export',
  title: 'Export a Recording',
  takes: ['recording'],
  onlyFiles: SAMPLED_FILES,
  summary:
    'Write a recording as NWB, with its probe, units and trials, or as flat binary, CSV, WAV or MAT.',
  options: OPTIONS,
  writes: true,
  run: (options, work) =>
    withRecording(options, async (recording) => {
      const out = resolve(options.out);
      const isNwb = options.to === 'nwb';
      const stray = ['sorting', 'trials', ...Object.keys(FACT_OPTIONS)].find(
        (name) => options[name as keyof Options],
      );
      if (stray && !isNwb) throw new InputError(`${flagOf(stray)} is for --to nwb. Leave it out.`);
      if (isNwb && !/\.nwb$/i.test(out))
        throw new InputError(`${out}: the name of an NWB file must end in .nwb.`);
      refuseToOverwrite([...recording.files, ...(options.trials ? [options.trials] : [])], out);
      finishReplacing(out);
      if (existsSync(out) && !options.overwrite)
        throw new InputError(`${out}: it exists. Use --overwrite, or another --out.`);
      const source = sourceOf(recording, options, work);
      mkdirSync(dirname(out), { recursive: true });
      const outputs = [out, sidecarBeside(out)];
      await replaceTogether(outputs, async ([file, sidecar]) => {
        const more = isNwb ? await exportNwb(source, options, file, work) : [];
        const parts = isNwb ? {} : await exportPlain(source, options, file, work);
        const provenance = provenanceOf({
          job: 'export',
          options,
          inputs: [...recording.files, ...more],
          outputs: outputs.map((path) => basename(path)),
        });
        writeNewFile(sidecar, (append) => append(sidecarText({ ...parts, provenance })));
      });
      const { channels, start, end } = source.excerpt;
      const result = {
        file: out,
        format: options.to,
        channels: channels.length,
        samples: end - start,
        bytes: fileSize(out),
      };
      return { result, warnings: [...new Set(source.warnings)], outputs };
    }),
  lines: ({ file, channels, samples }) => [
    `Wrote ${file}: ${plural(channels, 'channel')}, ${plural(samples, 'sample')}.`,
  ],
});
