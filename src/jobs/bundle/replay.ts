// Runs a bundle's steps again on copies of its sources, and compares what they make.
import { existsSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { version } from '../../../package.json';
import { writeAtomically } from '../../formats/containers/atomicWrite';
import { explainFileError, fileSize, isFileFault, readText } from '../../formats/containers/files';
import { InputError, messageOf } from '../../model/errors';
import { partOf, type Work } from '../../model/progress';
import { listSome } from '../../model/text';
import { jobNamed } from '../index';
import { inputsOf, isWithin, type Options } from '../inputs';
import { NAMED_OPTIONS } from '../paths';
import { checkRoom } from '../preprocessStaging';
import { PROVENANCE_FILE } from '../provenance';
import { requireFreeFolder } from '../sortOutput';
import { isHonoured, refusalOf } from './allowed';
import { contentDigestOf } from './contents';
import { checksumOf, digestOfValue } from './digests';
import { type BundledStep, type Manifest, readManifest } from './manifest';
import { commandOf } from './methods';
import { verifyBundle } from './verify';
import { copyInto } from './write';

const UNFINISHED_FILE = 'UNFINISHED.txt';
const LEFTOVER = /^\..*(\.partial|headstage-journal|headstage-arriving)$/;
const FAILED = 'failed: ';

export interface Replayed {
  folder: string;
  steps: number;
  identical: number;
  differences: { subject: string; cause: string }[];
  /** Steps whose outputs were taken from the bundle. */
  notReplayed: string[];
}

/** Marks a folder until every step has run, and lets the same bundle be replayed there again. */
function noticeOf({ files }: Manifest): string {
  return `The replay of bundle ${digestOfValue(files)} has not finished. Run it again.\n`;
}

/** Removes the bundle's own files, and any journal that would bring them back. */
function removeEarlierTry(out: string, { files }: Manifest): void {
  const paths = files.map(({ path }) => join(out, path));
  for (const folder of new Set(paths.map((path) => dirname(path)).filter(existsSync))) {
    const leftovers = readdirSync(folder).filter((name) => LEFTOVER.test(name));
    for (const name of leftovers) rmSync(join(folder, name), { recursive: true });
  }
  for (const path of paths) rmSync(path, { force: true });
}

/** The options with their paths in `out`. Throws for a step that may not be run. */
function optionsIn(out: string, step: BundledStep, warnings: string[]): Options {
  const refuse = (cause: string): never => {
    throw new InputError(`The bundle is refused, and nothing was run: ${cause}.`);
  };
  const refusal = refusalOf(step.job, { ...step.options, ...step.paths });
  if (refusal) refuse(refusal);
  const specs = jobNamed(step.job).options;
  const options: Options = {};
  for (const [name, value] of [...Object.entries(step.options), ...Object.entries(step.paths)]) {
    if (!Object.hasOwn(specs, name)) refuse(`${step.job} has no option ${name}`);
    const [spec, paths] = [specs[name], step.paths[name] as string[] | undefined];
    const isLibraryName =
      NAMED_OPTIONS.includes(name) &&
      typeof value === 'string' &&
      /^[\w ,>+-][\w ,.>+-]*(\/\w[\w .+-]*)?$/.test(value);
    if (!isHonoured(name, spec))
      warnings.push(`The option ${name} of ${step.job} is never replayed, and is left out.`);
    else if (spec.type.startsWith('path') && paths)
      options[name] =
        spec.type === 'paths' ? paths.map((path) => join(out, path)) : join(out, paths[0]);
    else if (!spec.type.startsWith('path') || isLibraryName) options[name] = value;
    else refuse(`${name} of ${step.job} is not a path within it`);
  }
  return options;
}

/** Returns how it differs, if it does. */
async function runStep(
  out: string,
  step: BundledStep,
  options: Options,
  work: Work,
): Promise<string | undefined> {
  const job = jobNamed(step.job);
  try {
    // A file may name another, as a sorting names its recording.
    const outside = (await inputsOf(job, options)).find((file) => !isWithin(out, file));
    if (outside) return `was not run: it leads to ${outside}, outside the replay's folder`;
    for (const name of ['out', 'html'])
      if (typeof options[name] === 'string') mkdirSync(dirname(options[name]), { recursive: true });
    const { result } = await job.run(options, work);
    return step.digest === undefined || digestOfValue(result) === step.digest
      ? undefined
      : 'gave another result';
  } catch (error) {
    if (!isFileFault(error)) throw error;
    return `${FAILED}${messageOf(explainFileError(error))}`;
  }
}

export async function replayBundle(
  folder: string,
  out: string,
  data: string | undefined,
  warnings: string[],
  work: Work,
): Promise<Replayed> {
  const manifest = readManifest(folder);
  const steps = manifest.steps.filter(({ refusal }) => !refusal);
  const planned = steps.map((step) => optionsIn(out, step, warnings));
  const [marker, notice] = [join(out, UNFINISHED_FILE), noticeOf(manifest)];
  const isRepeated = fileSize(marker) !== undefined && readText(marker) === notice;
  if (!isRepeated) requireFreeFolder(out);
  const { found, faults, unchecked } = verifyBundle(folder, manifest, data, partOf(work, 0, 0.1));
  if (faults.length > 0)
    throw new InputError(
      `${folder}: ${listSome(
        faults.map(({ path, cause }) => `${path} ${cause}`),
        3,
      )}. Nothing was run.`,
    );
  if (unchecked.length > 0)
    throw new InputError(
      `${folder}: it only lists ${listSome(unchecked, 3)}. Give --data, the folder with the raw data.`,
    );
  if (manifest.product !== version)
    warnings.push(`The bundle is from Headstage ${manifest.product}, and this is ${version}.`);
  if (isRepeated) removeEarlierTry(out, manifest);
  checkRoom(
    out,
    manifest.files.reduce((sum, { bytes }) => sum + bytes, 0),
  );

  mkdirSync(out, { recursive: true });
  writeAtomically(marker, (append) => append(notice));
  // Copies and never links, so that no step can write to an original.
  for (const { path, role } of manifest.files) {
    work.cancellation.throwIfAborted();
    if (role === 'source') await copyInto(String(found.get(path)), join(out, path));
  }
  const notReplayed = manifest.steps.filter(({ refusal }) => refusal).map(commandOf);
  const replayed: Replayed = {
    folder: out,
    steps: steps.length,
    identical: 0,
    differences: [],
    notReplayed,
  };
  const tally = (subject: string, cause?: string): unknown =>
    cause ? replayed.differences.push({ subject, cause }) : replayed.identical++;
  for (const [at, step] of steps.entries()) {
    const cause = await runStep(
      out,
      step,
      planned[at],
      partOf(work, 0.1 + (0.8 * at) / steps.length, 0.1 + (0.8 * (at + 1)) / steps.length),
    );
    if (cause ?? step.digest) tally(commandOf(step), cause);
  }
  for (const { path, role, sha256, content } of manifest.files) {
    if (role !== 'result' || basename(path) === PROVENANCE_FILE) continue;
    const file = join(out, path);
    if (fileSize(file) === undefined) tally(path, 'was not made');
    else {
      const digest = content
        ? await contentDigestOf(file, work.cancellation)
        : checksumOf(file, work.cancellation);
      tally(path, digest === (content ?? sha256) ? undefined : 'differs');
    }
  }
  if (replayed.identical + replayed.differences.length === 0)
    warnings.push('The bundle holds no results to compare.');
  if (!replayed.differences.some(({ cause }) => cause.startsWith(FAILED))) rmSync(marker);
  return replayed;
}
