// Between a file of int16 samples and its mtscomp form, without changing a byte of the samples.
import { existsSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { fileSize, readText } from '../formats/containers/files';
import { type FrameStore, framesInFile } from '../formats/containers/interleaved';
import { openMtscomp } from '../formats/containers/mtscomp';
import { type Chunk, ChunkWriter, packChunk } from '../formats/containers/mtscompWrite';
import { finishReplacing } from '../formats/containers/replace';
import { openFlatFile } from '../formats/flat';
import { type Parts, readSidecar, sidecarBeside, sidecarText } from '../formats/sidecar';
import { frameOf } from '../formats/spikeglx/frame';
import { Meta } from '../formats/spikeglx/meta';
import { InputError } from '../model/errors';
import type { Work } from '../model/progress';
import type { Recording } from '../model/recording';
import { significant } from '../model/text';
import type { SampleRange } from '../model/timeline';
import { runPieces, type Trade } from './crew';
import { defineJob, type Job, type OptionsOf, type Outcome } from './job';
import { isCompressed, withEnding } from './preprocessOutput';
import { piecesFor, writeAt } from './preprocessPieces';
import { checkRoom, gigabytes, type Partners, writeTogether } from './preprocessStaging';
import { provenanceOf } from './provenance';
import { openOptionsOf, RECORDING_OPTIONS, withRecording } from './selection';

const OPTIONS = {
  ...RECORDING_OPTIONS,
  out: {
    type: 'path',
    placeholder: 'FILE',
    pathKind: 'new file',
    help: 'The result. Beside the input by default. The input is kept.',
  },
} as const;

type Options = OptionsOf<typeof OPTIONS>;

interface Setup {
  file: string;
  /** The .ch, if the file is compressed. */
  index?: string;
  channels: number;
  headerBytes: number;
  temporary: string;
}

interface Source extends Omit<Setup, 'temporary'> {
  sampleRate: number;
  samples: number;
  meta?: string;
  /** What the result's sidecar must say. */
  parts: Parts;
}

interface Converted {
  files: string[];
  inputBytes: number;
  outputBytes: number;
}

function storeOf({ file, index, channels, headerBytes }: Setup): FrameStore {
  return index ? openMtscomp(file, index).store : framesInFile(file, 2 * channels, headerBytes);
}

export const compressTrade: Trade<Setup, SampleRange, Chunk | undefined> = {
  name: 'compress',
  start(setup) {
    const store = storeOf(setup);
    const work = ({ start, end }: SampleRange): Chunk | undefined => {
      const values = new Int16Array((end - start) * setup.channels);
      store((fill) => fill(new Uint8Array(values.buffer), start));
      if (!setup.index) return packChunk(values, setup.channels);
      writeAt(setup.temporary, values, 2 * start * setup.channels);
      return undefined;
    };
    return { work };
  },
};

function sourceOf(recording: Recording, options: Options): Source {
  const [file, second] = recording.files;
  const [stream] = recording.streams;
  const index = isCompressed(file) ? second : undefined;
  const open = openOptionsOf(options);
  const isSpikeGlx = recording.format === 'spikeglx' && stream.samples > 0;
  const meta = isSpikeGlx ? stream.home?.file : undefined;
  const parts = readSidecar(meta ?? file, open)?.parts ?? {};
  const layout = recording.format === 'flat' ? openFlatFile(file, open).layout : undefined;
  const channels = meta ? frameOf(new Meta(meta)).columns.length : layout?.channelCount;
  if (!channels || (layout && layout.dtype !== 'int16')) {
    throw new InputError(
      `${file}: it is not a SpikeGLX or flat file of int16 samples. Use preprocess to write one.`,
    );
  }
  const { sampleRate, samples } = stream;
  const headerBytes = layout?.headerBytes ?? 0;
  const described = layout ? { ...parts, layout: { ...layout, headerBytes: 0 } } : parts;
  return { file, index, channels, headerBytes, sampleRate, samples, meta, parts: described };
}

async function convert(source: Source, options: Options, work: Work): Promise<Converted> {
  const { file, index, channels, headerBytes, sampleRate, samples, meta } = source;
  const ending = index ? '.bin' : '.cbin';
  const out = resolve(options.out ?? withEnding(file, ending));
  if (!out.toLowerCase().endsWith(ending))
    throw new InputError(`${out}: --out must end in ${ending}.`);
  // Beside the input, the two forms share one .meta and its sidecar.
  const sharesMeta = meta !== undefined && out === withEnding(file, ending);
  const home = meta ? withEnding(out, '.meta') : out;
  const descriptions = sharesMeta ? [] : [...(meta ? [home] : []), sidecarBeside(home)];
  const files = [out, ...(index ? [] : [withEnding(out, '.ch')]), ...descriptions];
  finishReplacing(out);
  const taken = files.find((path) => existsSync(path));
  if (taken) throw new InputError(`${taken}: it exists already. Choose another --out.`);
  if (index) checkRoom(out, 2 * channels * samples);

  await writeTogether(out, work, async ({ temporary, append, wrote }) => {
    const chunks = new ChunkWriter(append, channels, sampleRate);
    const pieces = piecesFor(samples, channels, sampleRate);
    const setup = { file, index, channels, headerBytes, temporary };
    let done = 0;
    await runPieces(compressTrade, setup, pieces, work, (chunk, at) => {
      if (chunk) chunks.add(at, chunk);
      else wrote(2 * channels * (pieces[at].end - pieces[at].start));
      work.report({ fraction: ++done / pieces.length, stage: 'Writing' });
    });
    const partners: Partners = new Map(index ? [] : [[files[1], chunks.indexText()]]);
    if (sharesMeta) return partners;
    const provenance = provenanceOf({
      job: index ? 'decompress' : 'compress',
      options,
      inputs: [file],
      outputs: files.map((path) => basename(path)),
    });
    if (meta) partners.set(home, readText(meta));
    return partners.set(sidecarBeside(home), sidecarText({ ...source.parts, provenance }));
  });
  return { files, inputBytes: fileSize(file) ?? 0, outputBytes: fileSize(out) ?? 0 };
}

function conversion(name: 'compress' | 'decompress', title: string, summary: string): Job {
  return defineJob({
    name,
    title,
    takes: ['recording'],
    onlyFiles: name === 'decompress' ? /\.(cbin|meta)$/i : /\.(bin|dat|meta)$/i,
    summary,
    options: OPTIONS,
    writes: true,
    run: (options, work) =>
      withRecording(options, async (recording): Promise<Outcome<Converted>> => {
        const source = sourceOf(recording, options);
        if (Boolean(source.index) === (name === 'compress')) {
          const state = source.index ? 'compressed already' : 'not compressed';
          throw new InputError(
            `${source.file}: it is ${state}. Name a ${source.index ? '.bin' : '.cbin'}.`,
          );
        }
        const result = await convert(source, options, work);
        return { result, warnings: recording.warnings, outputs: result.files };
      }),
    lines: ({ files, inputBytes, outputBytes }: Converted) => [
      `Wrote ${files[0]}: ${gigabytes(outputBytes)}, ` +
        `${significant((100 * outputBytes) / inputBytes, 3)} % of the input.`,
    ],
  });
}

export const compress = conversion(
  'compress',
  'Compress a Recording',
  "Write a .bin without loss as mtscomp's .cbin and .ch.",
);
export const decompress = conversion(
  'decompress',
  'Decompress a Recording',
  'Write the .bin that a .cbin holds.',
);
