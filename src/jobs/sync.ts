import { resolve } from 'node:path';
import { npyBytes } from '../formats/containers/npy';
import { InputError } from '../model/errors';
import { SAMPLED_FILES } from '../model/inventory';
import type { Work } from '../model/progress';
import type { Recording } from '../model/recording';
import { listSome, plural, significant } from '../model/text';
import { outputFingerprints, writeOutputs } from './extractOutput';
import { defineJob } from './job';
import { provenanceOf } from './provenance';
import { RECORDING_OPTIONS, warningsFor, withRecording } from './selection';
import {
  alignClock,
  type ClockAlignment,
  largestSize,
  type PulseLine,
  pulseLinesOf,
  referenceClockOf,
} from './syncLines';

interface Aligned {
  clock: string;
  /** The rest is absent where no pulses are shared. */
  isAligned: boolean;
  line?: string;
  referenceLine?: string;
  pairs?: number;
  missing?: number;
  extra?: number;
  offsetSeconds?: number;
  driftPpm?: number;
  residualRmsSeconds?: number;
  residualMaxSeconds?: number;
  isPeriodic?: boolean;
}

interface Synced {
  reference: string;
  lines: {
    clock: string;
    stream: string;
    name: string;
    rising: number;
    falling: number;
    threshold?: number;
  }[];
  clocks: Aligned[];
}

interface Side {
  recording: Recording;
  lines: PulseLine[];
}

function summaryOf(clock: string, alignment?: ClockAlignment): Aligned {
  if (!alignment) return { clock, isAligned: false };
  const {
    line,
    referenceLine,
    own,
    missing,
    extra,
    offsetSeconds,
    drift,
    residualSeconds,
    isPeriodic,
  } = alignment;
  const squares = residualSeconds.reduce((sum, residual) => sum + residual ** 2, 0);
  return {
    clock,
    isAligned: true,
    line: line.name,
    referenceLine: referenceLine.name,
    pairs: own.length,
    missing: missing.length,
    extra: extra.length,
    offsetSeconds,
    driftPpm: 1e6 * drift,
    residualRmsSeconds: Math.sqrt(squares / own.length),
    residualMaxSeconds: largestSize(residualSeconds),
    isPeriodic,
  };
}

/** One table of edges for each clock, in time order, and its pairs with the reference. */
function filesFor(
  clock: string,
  lines: PulseLine[],
  alignment?: ClockAlignment,
): [string, Uint8Array][] {
  const edges = lines
    .flatMap((line, index) =>
      line.clock === clock
        ? [
            ...line.rising.map((time) => [time, index, 1]),
            ...line.falling.map((time) => [time, index, -1]),
          ]
        : [],
    )
    .sort((a, b) => a[0] - b[0]);
  const stem = `sync_${clock.replace(/[^\w-]+/g, '_')}`;
  const column = (at: number): number[] => edges.map((edge) => edge[at]);
  const files: [string, Uint8Array][] = [
    [`${stem}.times.npy`, npyBytes({ type: 'float64', values: column(0) })],
    [`${stem}.channels.npy`, npyBytes({ type: 'int32', values: column(1) })],
    [`${stem}.polarities.npy`, npyBytes({ type: 'int8', values: column(2) })],
  ];
  if (!alignment) return files;
  const values = alignment.own.flatMap((time, at) => [
    time,
    alignment.reference[at],
    alignment.residualSeconds[at],
  ]);
  return [
    ...files,
    [`${stem}.pairs.npy`, npyBytes({ type: 'float64', values, shape: [values.length / 3, 3] })],
  ];
}

function linesOn({ recording, lines }: Side, clock: string, name?: string): PulseLine[] {
  const own = lines.filter((line) => line.clock === clock);
  const named = own.filter(
    (line) => name === undefined || line.name.toLowerCase() === name.toLowerCase(),
  );
  if (named.length > 0 || own.length === 0) return named;
  throw new InputError(
    `${recording.files[0]}: ${clock} has no pulses on ${name}. Use one of: ${listSome(own.map((line) => line.name))}.`,
  );
}

function* lines({ reference, lines: found, clocks }: Synced): Iterable<string> {
  const microseconds = (seconds = NaN): string => `${significant(1e6 * seconds, 3)} µs`;
  for (const { clock, name, rising, falling, threshold } of found) {
    const level = threshold === undefined ? '' : ` at ${significant(threshold, 3)} V`;
    yield `${clock}, ${name}: ${rising} rising and ${falling} falling edges${level}`;
  }
  if (found.length === 0) yield 'No line has an edge.';
  for (const each of clocks) {
    if (!each.isAligned) {
      yield `${each.clock}: NOT aligned. It shares no pulses with ${reference}.`;
      continue;
    }
    yield (
      `${each.clock} to ${reference}: ${plural(each.pairs ?? 0, 'pulse')} paired (${each.line} with ${each.referenceLine}), ` +
      `${each.missing} missing, ${each.extra} extra`
    );
    yield (
      `  offset ${each.offsetSeconds?.toFixed(6)} s, drift ${each.driftPpm?.toFixed(2)} ppm, residual ` +
      `${microseconds(each.residualRmsSeconds)} RMS and ${microseconds(each.residualMaxSeconds)} at most`
    );
  }
}

const sideOf = (recording: Recording, work: Work, threshold?: number): Side => {
  if (recording.streams.length > 0)
    return { recording, lines: pulseLinesOf(recording, work, threshold) };
  throw new InputError(
    `${recording.files[0]}: it holds no samples, so it has no lines. Name another recording.`,
  );
};

export const sync = defineJob({
  name: 'sync',
  title: 'Find Edges and Align Clocks',
  takes: ['recording'],
  onlyFiles: SAMPLED_FILES,
  summary: "Find the edges of every line, and align a recording's clocks by their shared pulses.",
  writes: true,
  options: {
    ...RECORDING_OPTIONS,
    against: {
      type: 'path',
      placeholder: 'PATH',
      help: 'Another recording, whose clock is the reference.',
    },
    reference: {
      type: 'text',
      placeholder: 'CLOCK',
      help: "The reference clock. A DAQ's by default, or the first.",
    },
    line: {
      type: 'text',
      placeholder: 'NAME',
      help: 'The line to align by. The one with most shared pulses by default.',
    },
    referenceLine: { type: 'text', placeholder: 'NAME', help: "The reference clock's line." },
    threshold: {
      type: 'number',
      placeholder: 'VOLTS',
      help: "For analog lines. The middle of each one's range by default.",
    },
    out: {
      type: 'path',
      placeholder: 'DIR',
      pathKind: 'new folder',
      help: 'Save the edges and the pairs as .npy files.',
    },
    overwrite: { type: 'flag', default: false, help: 'Replace the results of an earlier run.' },
  },
  run: (options, work) =>
    withRecording(options, async (recording) => {
      const { against, threshold, sidecarFolder } = options;
      const own = sideOf(recording, work, threshold);
      const other = against
        ? await withRecording({ path: against, sidecarFolder }, (each) =>
            sideOf(each, work, threshold),
          )
        : own;
      const clocksOf = (side: Side): string[] => [
        ...new Set(side.recording.streams.map(({ clock }) => clock)),
      ];
      const reference = options.reference ?? referenceClockOf(other.recording);
      if (!clocksOf(other).includes(reference)) {
        throw new InputError(
          `${other.recording.files[0]}: it has no clock ${reference}. Use one of: ${listSome(clocksOf(other))}.`,
        );
      }
      const referenceLines = linesOn(other, reference, options.referenceLine);
      const moving = clocksOf(own).filter((clock) => other !== own || clock !== reference);
      const alignments = new Map(
        moving.map((clock) => [
          clock,
          alignClock(linesOn(own, clock, options.line), referenceLines, work),
        ]),
      );
      const result: Synced = {
        reference,
        lines: own.lines.map(({ clock, stream, name, rising, falling, threshold }) => ({
          clock,
          stream,
          name,
          rising: rising.length,
          falling: falling.length,
          threshold,
        })),
        clocks: moving.map((clock) => summaryOf(clock, alignments.get(clock))),
      };
      const warnings = warningsFor(recording, recording.streams);
      // The devices of one run start together, which settles the matter for them.
      if (against && result.clocks.some(({ isPeriodic }) => isPeriodic)) {
        warnings.push(
          'The pulses repeat evenly, so the offset is known only up to whole periods. The smallest was taken.',
        );
      }
      const outputs = options.out ? [resolve(options.out)] : [];
      for (const folder of outputs) {
        const files = new Map(
          clocksOf(own).flatMap((clock) => filesFor(clock, own.lines, alignments.get(clock))),
        );
        const inputs = [...recording.files, ...other.recording.files];
        const details = { ...result, outputFingerprints: outputFingerprints(files) };
        const provenance = provenanceOf({
          job: 'sync',
          options,
          inputs,
          outputs: [...files.keys()],
          details,
        });
        writeOutputs([{ folder, files, provenance }], options.overwrite, work.cancellation);
      }
      return {
        result,
        warnings,
        outputs,
        checkFailed: result.clocks.some(({ isAligned }) => !isAligned),
      };
    }),
  lines,
});
