import { basename, resolve } from 'node:path';
import { fileSize } from '../formats/containers/files';
import { finishReplacing } from '../formats/containers/replace';
import { type Parts, readSidecar, type Sidecar } from '../formats/sidecar';
import { homeOf } from '../formats/streamNotes';
import { InputError } from '../model/errors';
import { SAMPLED_FILES } from '../model/inventory';
import type { Work } from '../model/progress';
import { STEP_EXAMPLES } from '../model/stepNames';
import { canFilter } from '../model/stream';
import { listSome, plural, significant } from '../model/text';
import { secondsAt } from '../model/timeline';
import { defineJob, type OptionsOf } from './job';
import { matchedGains } from './preprocessGains';
import {
  channelsOf,
  checkPlace,
  describe,
  isCompressed,
  metaOf,
  withEnding,
} from './preprocessOutput';
import {
  checkAlike,
  closeInputs,
  type Input,
  type InputRecipe,
  openInputs,
  parseWindows,
  segmentsOf,
  type Span,
  spansOf,
  wordCountOf,
} from './preprocessPlan';
import { checkRoom, gigabytes } from './preprocessStaging';
import { filesOf, type Plan, writePlan } from './preprocessWriting';
import { CHANNELS_OPTION, openOptionsOf, RECORDING_OPTIONS, warningsFor } from './selection';
import { originIn, type OriginSpan } from './sourceSample';

const MAX_PAD_SAMPLES = 2 ** 30;

const OPTIONS = {
  ...RECORDING_OPTIONS,
  path: {
    type: 'paths',
    positional: true,
    required: true,
    help: 'A recording, or several to join in this order.',
  },
  stream: { type: 'text', placeholder: 'NAME', help: 'The stream. The first by default.' },
  steps: {
    type: 'text',
    placeholder: 'LIST',
    default: '',
    isAskedWhen: {},
    help: `Steps to apply in order, from ${Object.values(STEP_EXAMPLES).join(', ')}.`,
  },
  out: {
    type: 'path',
    placeholder: 'FILE.bin',
    pathKind: 'new file',
    isAsked: true,
    help: 'The result: FILE.bin, or FILE.cbin to compress it. Needed unless --in-place.',
  },
  channels: CHANNELS_OPTION,
  keepSync: { type: 'flag', help: 'Keep the sync and digital words, as the last columns.' },
  keep: {
    type: 'text',
    placeholder: 'WINDOWS',
    help: 'Write only these seconds, counted from the first sample, like 0-60,120-.',
  },
  cut: { type: 'text', placeholder: 'WINDOWS', help: 'Leave these seconds out, like 10-12.5.' },
  closeGaps: { type: 'flag', help: 'Let time run on across cuts and gaps, as a .meta needs.' },
  outGain: {
    type: 'number',
    placeholder: 'UNITS',
    help: "Units per step of the result. The input's by default.",
  },
  append: { type: 'flag', help: 'Add to the end of an earlier result.' },
  pad: { type: 'count', placeholder: 'N', help: 'Repeat the last sample this many times.' },
  padTo: { type: 'count', placeholder: 'N', help: 'Pad to a multiple of this many samples.' },
  overwrite: { type: 'flag', help: 'Replace an earlier result, and any marks made on it since.' },
  inPlace: {
    type: 'flag',
    isAdvanced: true,
    help: 'Replace the input itself. This cannot be undone.',
  },
  dryRun: { type: 'flag', help: 'Check everything and say what would be written.' },
} as const;

type Options = OptionsOf<typeof OPTIONS>;

interface Written {
  dryRun: boolean;
  files: string[];
  format: 'spikeglx' | 'flat';
  channels: number;
  syncColumns: number;
  samples: number;
  sampleRate: number;
  unit: string;
  /** Before any compression. */
  bytes: number;
  origin: OriginSpan[];
  /** Null in a dry run. */
  clipped: { values: number; channels: { name: string; values: number }[] } | null;
}

function checkOptions({ path, out, inPlace, append, outGain, pad = 0, padTo = 1 }: Options): void {
  if (inPlace && (out !== undefined || append || path.length > 1)) {
    throw new InputError('--in-place takes one recording, and neither --out nor --append.');
  }
  if (!inPlace && out === undefined) throw new InputError('--out is missing. Name a .bin file.');
  if (out !== undefined && !/\.(c?bin|dat)$/i.test(out)) {
    throw new InputError(`${out}: --out must end in .bin or .dat, or in .cbin to be compressed.`);
  }
  if (outGain !== undefined && !(outGain > 0)) throw new InputError('--out-gain must be above 0.');
  if (padTo < 1 || Math.max(pad, padTo) > MAX_PAD_SAMPLES) {
    throw new InputError(`--pad and --pad-to take from 1 to ${MAX_PAD_SAMPLES} samples.`);
  }
}

/** An earlier result that is appended to is one more input, copied as it is. */
function recipesOf(options: Options): InputRecipe[] {
  const { stream, steps, channels, sidecarFolder, out } = options;
  const keepSync = Boolean(options.keepSync) || Boolean(options.inPlace);
  const recipes = options.path.map((path): InputRecipe => {
    const open = openOptionsOf({ ...options, path });
    return { path: resolve(path), open, stream, steps, channels, keepSync };
  });
  if (out !== undefined) finishReplacing(resolve(out));
  if (!options.append || out === undefined || fileSize(out) === undefined) return recipes;
  return [{ path: resolve(out), open: { sidecarFolder }, steps: '', keepSync: true }, ...recipes];
}

/** The file that holds the stream, provided that nothing else would be lost with it. */
function fileToReplace(input: Input): string {
  const { recording, raw } = input;
  const [file] = recording.files;
  const [first, ...others] = recording.streams.filter(canFilter);
  const sharesFile = others.some((other) => other.home?.file === raw.home?.file);
  const isOwnFile = recording.format === 'flat' || metaOf(input) !== undefined;
  if (isOwnFile && raw === first && !sharesFile) return file;
  throw new InputError(
    `${file}: only a SpikeGLX or flat file of one stream can be replaced in place, and it must ` +
      'be the file that is named. Use --out.',
  );
}

function originOf(inputs: Input[], spans: Span[]): OriginSpan[] {
  return spans.map(({ input, start, count, rawStart, stride }) => {
    const { recording, raw } = inputs[input];
    // A run's files come in the order samples, index, .meta, and the stream's home is the .meta.
    const upToHome = recording.files.slice(
      0,
      recording.files.indexOf(metaOf(inputs[input]) ?? '') + 1,
    );
    return {
      start,
      count,
      file: upToHome.findLast((file) => /\.c?bin$/i.test(file)) ?? recording.files[0],
      stream: raw.name,
      sourceStart: rawStart,
      stride,
      sourceStartSeconds: secondsAt(raw, rawStart),
      sourceSampleRate: raw.sampleRate,
    };
  });
}

/** What the sidecar of a file that is rewritten goes on saying. */
function lastingParts(sidecar: Sidecar | undefined): Parts {
  const { provenance, origin, history, ...rest } = sidecar?.parts ?? {};
  const earlier = Array.isArray(history) ? (history as unknown[]) : [];
  const kept = { ...rest, layout: undefined };
  return provenance ? { ...kept, history: [...earlier, { provenance, origin }] } : kept;
}

function planOf(inputs: Input[], options: Options, work: Work): Plan {
  const [first] = inputs;
  const wholeInputs = inputs.length - options.path.length;
  const isRewrite = wholeInputs > 0 || options.inPlace;
  const out = options.out === undefined ? fileToReplace(first) : resolve(options.out);
  const inputFiles = inputs.slice(wholeInputs).flatMap(({ recording }) => recording.files);
  const earlier = options.inPlace ? [] : checkPlace(out, inputFiles, wholeInputs > 0);
  if (earlier.length > 0 && !isRewrite && !options.overwrite) {
    throw new InputError(`${out}: an earlier result is there. Use --overwrite, or another --out.`);
  }

  const spans = spansOf(inputs, {
    keep: parseWindows('--keep', options.keep ?? '0-'),
    cut: options.cut === undefined ? [] : parseWindows('--cut', options.cut),
    wholeInputs,
  });
  const { pad = 0, padTo = 1, outGain } = options;
  const unpadded = spans.reduce((sum, { count }) => sum + count, 0);
  let gains = first.channels.map(
    (at) => (wholeInputs ? first.raw.channels[at].gain : outGain) ?? 0,
  );
  if (wholeInputs === 0 && !outGain) gains = matchedGains(inputs, work.cancellation);
  const result = {
    unit: first.stepped.unit,
    sampleRate: first.stepped.sampleRate,
    samples: Math.ceil((unpadded + pad) / padTo) * padTo,
    segments: segmentsOf(inputs, spans, options.closeGaps ?? false),
    channels: channelsOf(inputs, gains),
  };
  const description = describe(inputs, result, out);
  if (options.inPlace && description.warnings.length > 0) {
    throw new InputError(`${out}: it cannot be replaced. ${description.warnings[0]} Use --out.`);
  }
  const home = homeOf(first.recording, first.raw).file;
  const sidecar = isRewrite ? readSidecar(home) : undefined;
  const added = spans.filter(({ input }) => input >= wholeInputs);
  return {
    inputs,
    spans,
    result,
    width: gains.length + wordCountOf(first),
    out,
    metaPath: (isRewrite ? metaOf(first) : undefined) ?? withEnding(out, '.meta'),
    description,
    origin: [...((wholeInputs && originIn(sidecar)) || []), ...originOf(inputs, added)],
    earlier,
    keptParts: lastingParts(sidecar),
  };
}

function clippingOf({ result }: Plan, counts: number[]): NonNullable<Written['clipped']> {
  const channels = result.channels.map(({ name }, at) => ({ name, values: counts[at] }));
  return {
    values: counts.reduce((sum, count) => sum + count),
    channels: channels.filter(({ values }) => values > 0),
  };
}

function warningsOf({ inputs, description }: Plan, options: Options, written: Written): string[] {
  const warnings = [
    ...inputs.flatMap(({ recording, stepped }) => warningsFor(recording, [stepped])),
    ...description.warnings,
  ];
  if (
    description.meta !== undefined &&
    written.syncColumns === 0 &&
    inputs[0].raw.kind === 'neural'
  ) {
    warnings.push(
      'The result has no sync word. neo and SpikeInterface then give its last channel no gain: ' +
        'add --keep-sync if they are to read it in microvolts.',
    );
  }
  if (options.keepSync && written.syncColumns === 0) {
    warnings.push(`${inputs[0].raw.name} has no sync word beside it, so none is kept.`);
  }
  const { values = 0, channels = [] } = written.clipped ?? {};
  if (values > 0) {
    const percent = significant((100 * values) / written.samples / written.channels, 2);
    warnings.push(
      `${plural(values, 'value')} (${percent} %) did not fit in int16 and were clipped, on ` +
        `${listSome(channels.map(({ name }) => name))}. A larger --out-gain gives more room.`,
    );
  }
  return warnings;
}

function* lines(written: Written): Iterable<string> {
  const { files, channels, syncColumns, samples, sampleRate, unit, clipped } = written;
  const words = syncColumns > 0 ? ` and ${plural(syncColumns, 'sync word')}` : '';
  yield `${written.dryRun ? 'Would write' : 'Wrote'} ${files[0]} (${written.format})`;
  yield (
    `  ${plural(channels, 'channel')} in ${unit}${words}, ${significant(sampleRate, 10)} Hz, ` +
    `${plural(samples, 'sample')} (${significant(samples / sampleRate, 7)} s), ` +
    `${gigabytes(written.bytes)} of int16`
  );
  yield `  with ${files
    .slice(1)
    .map((file) => basename(file))
    .join(', ')}`;
  if (clipped) yield `  ${plural(clipped.values, 'value')} clipped`;
}

export const preprocess = defineJob({
  name: 'preprocess',
  title: 'Preprocess a Recording',
  takes: ['recording'],
  onlyFiles: SAMPLED_FILES,
  summary: 'Clean, cut or join recordings, and write the result as int16.',
  options: OPTIONS,
  writes: true,
  async run(options, work) {
    checkOptions(options);
    const inputs = await openInputs(recipesOf(options), work.cancellation);
    try {
      const differences = checkAlike(inputs);
      const plan = planOf(inputs, options, work);
      const { samples, sampleRate, unit, channels } = plan.result;
      const bytes = 2 * plan.width * samples;
      if (!isCompressed(plan.out)) checkRoom(plan.out, bytes);
      const dryRun = options.dryRun ?? false;
      const result: Written = {
        dryRun,
        files: filesOf(plan),
        format: plan.description.meta === undefined ? 'flat' : 'spikeglx',
        channels: channels.length,
        syncColumns: plan.width - channels.length,
        samples,
        sampleRate,
        unit,
        bytes,
        origin: plan.origin,
        clipped: dryRun ? null : clippingOf(plan, await writePlan(plan, options, work)),
      };
      const warnings = [...new Set([...warningsOf(plan, options, result), ...differences])];
      return { result, warnings, outputs: dryRun ? [] : result.files };
    } finally {
      closeInputs(inputs);
    }
  },
  lines,
});
