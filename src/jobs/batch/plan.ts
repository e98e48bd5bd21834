// What a batch is to do: an item for each path, and the tasks that are not done yet.
import { createHash } from 'node:crypto';
import { existsSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { version } from '../../../package.json';
import { isFileFault } from '../../formats/containers/files';
import { InputError, messageOf } from '../../model/errors';
import { isObject, parseJson } from '../../model/json';
import type { Work } from '../../model/progress';
import { inputsOf, isOutputOption, isWithin, type Options } from '../inputs';
import { flagOf, type JobDescription } from '../job';
import { settledOptions } from '../paths';
import { streamNamed, withRecording } from '../selection';
import { shanksOf } from '../sortParts';
import { PROBE_VALUES_PER_SECOND } from './sizing';
import { type Item, readRecord, type Task, workFolderOf } from './store';

const MAX_PARTS = 256;
const DEFAULT_OUTPUTS: Partial<Record<string, string>> = {
  preprocess: 'cleaned.bin',
  sort: 'sorted',
  qc: 'report.qc.json',
};

const digestOf = (value: unknown): string =>
  createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 24);

/** Flags as on the command line, or a JSON object as in a task. No shell reads them. */
export function parseJobOptions(job: JobDescription, text: string): Options {
  const nameOf = (word: string): string => {
    const name = Object.keys(job.options).find((each) => each === word || flagOf(each) === word);
    if (name && !job.options[name].positional) return name;
    throw new InputError(
      `--job-options: ${job.name} has no option ${word}. \`headstage ${job.name} --help\` lists them.`,
    );
  };
  if (text.trimStart().startsWith('{')) {
    let parsed: unknown;
    try {
      parsed = parseJson(text);
    } catch (error) {
      throw new InputError(`--job-options: it is not JSON (${messageOf(error)}).`);
    }
    return Object.fromEntries(
      Object.entries(isObject(parsed) ? parsed : {}).map(([key, value]) => [nameOf(key), value]),
    );
  }
  const words = (text.match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? []).map((word) =>
    word.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'),
  );
  const options: Options = {};
  while (words.length > 0) {
    const [flag, joined] = String(words.shift()).split(/=(.*)/s) as [string, string?];
    const name = nameOf(flag);
    const isFlag = job.options[name].type === 'flag';
    options[name] = joined ?? (isFlag || words.shift());
    if (options[name] === undefined) throw new InputError(`--job-options: ${flag} needs a value.`);
  }
  return options;
}

function defaultOutputOf(job: JobDescription, given: Options): string | undefined {
  if (job.name === 'export') return `exported.${String(given.to).toLowerCase()}`;
  const spec = job.options.out as JobDescription['options'][string] | undefined;
  if (!spec) return undefined;
  const ending = /\..*/.exec(spec.placeholder ?? '')?.[0] ?? '';
  const usual = spec.pathKind === 'new file' ? `output${ending}` : 'output';
  const packed = { compress: 'compressed.cbin', decompress: 'decompressed.bin' }[job.name];
  return (
    DEFAULT_OUTPUTS[job.name] ??
    packed ??
    (ending || spec.required || spec.pathKind === 'new folder' ? usual : undefined)
  );
}

/** The same path always has the same name, whatever else the batch holds. */
function nameOf(path: string): string {
  const words = /^\d+$/.test(basename(path))
    ? path.split(/[/\\]/).slice(-3).join('_')
    : basename(path);
  const plain = words
    .replace(/[^\w.-]+/g, '_')
    .replace(/^[.-]+/, '')
    .slice(0, 80);
  return `${plain || 'item'}-${digestOf(path).slice(0, 6)}`;
}

export interface Planning {
  job: JobDescription;
  given: Options;
  folder: string;
  partSeconds: number;
  isOnSlurm: boolean;
}

async function sizeOf(
  { job, partSeconds, isOnSlurm }: Planning,
  options: Options,
  path: string,
): Promise<Pick<Item, 'parts' | 'probeSeconds'> | undefined> {
  if (!job.takes?.includes('recording')) return undefined;
  try {
    return await withRecording({ ...options, path }, (recording) => {
      const { samples, sampleRate, channels } = streamNamed(
        recording,
        options.stream as string | undefined,
      );
      const lengths = partSeconds > 0 ? Math.ceil(samples / sampleRate / partSeconds) : 1;
      // Parts in time change nothing in the result. Shanks do, so they are split alike everywhere.
      const isCleaned =
        job.name === 'preprocess' &&
        isOnSlurm &&
        !/\.cbin$/i.test(String(options.out)) &&
        !options.dryRun;
      const isSorted =
        job.name === 'sort' &&
        lengths > 1 &&
        options.sorter !== 'online' &&
        !options.follow &&
        !options.spikes;
      let parts = isCleaned ? Math.min(lengths, MAX_PARTS) : 1;
      if (isSorted) parts = shanksOf(recording, options).length;
      return {
        parts: parts > 1 ? parts : 0,
        probeSeconds: (samples * channels.length) / PROBE_VALUES_PER_SECOND,
      };
    });
  } catch (error) {
    // The task itself reports it, and the other items go on.
    if (isFileFault(error)) return undefined;
    throw error;
  }
}

export async function keyOf(
  job: JobDescription,
  item: Pick<Item, 'options'>,
  folder: string,
): Promise<{ key: string; bytes: number }> {
  const files = (await inputsOf(job, item.options)).filter((file) => !isWithin(folder, file));
  const stamps = files.map((file) => {
    const { size, mtimeMs } = statSync(file);
    return { file, size, mtimeMs };
  });
  const settings = Object.entries(item.options)
    .filter(([name]) => name !== 'sidecarFolder')
    .sort();
  const key = digestOf([version, job.name, settings, stamps]);
  return { key, bytes: stamps.reduce((sum, { size }) => sum + size, 0) };
}

export async function itemsOf(planning: Planning, paths: string[], work: Work): Promise<Item[]> {
  const { job, folder } = planning;
  const subject = Object.keys(job.options).find((name) => job.options[name].positional);
  if (!subject || /^(batch|bundle|rig|watch)\b/.test(job.name))
    throw new InputError(`${job.name} cannot be run as a batch.`);
  const given: Options = { ...planning.given };
  if (!given.inPlace) given.out ??= defaultOutputOf(job, given);
  const missing = Object.keys(job.options).find(
    (name) => job.options[name].required && name !== subject && given[name] === undefined,
  );
  if (missing)
    throw new InputError(`${job.name} needs ${flagOf(missing)}. Give it within --job-options.`);
  const items: Item[] = [];
  for (const path of new Set(paths.map((each) => resolve(each)))) {
    work.cancellation.throwIfAborted();
    if (isWithin(folder, path))
      throw new InputError(`${path}: it lies in the batch's own folder. Choose another --out.`);
    const name = nameOf(path);
    const own: Options = { ...given, [subject]: path };
    for (const [option, spec] of Object.entries(job.options)) {
      const file = own[option];
      if (!isOutputOption(option, spec) || typeof file !== 'string') continue;
      if (dirname(file) !== '.' || file.startsWith('.'))
        throw new InputError(
          `--job-options: ${flagOf(option)} takes a plain name, which is used in each item's folder.`,
        );
      own[option] = join(folder, name, file);
    }
    const options = settledOptions(job, own, process.cwd());
    const size = await sizeOf(planning, options, path);
    const parts = size?.parts ?? 0;
    if (job.name === 'sort' && parts > 0) options.byShank = true;
    const { key, bytes } = await keyOf(job, { options }, folder);
    items.push({
      name,
      path,
      options,
      key,
      parts,
      probeSeconds: size?.probeSeconds ?? bytes / 2 / PROBE_VALUES_PER_SECOND,
    });
  }
  return items;
}

export const partsFolderOf = (folder: string, item: Item): string =>
  workFolderOf(folder, 'parts', `${item.name}.${item.key}.${item.parts}`);

export function isDone(folder: string, item: Item, part?: number): boolean {
  const record = readRecord(folder, item, part);
  if (record?.state !== 'done') return false;
  const isThere = (record.outputs ?? []).every((path) => existsSync(resolve(folder, path)));
  return (
    isThere &&
    (part === undefined ||
      record.outputs?.every((path) =>
        isWithin(partsFolderOf(folder, item), resolve(folder, path)),
      ) === true)
  );
}

/** An item's parts come before its join. */
export function tasksLeft(folder: string, items: Item[]): Task[] {
  return items.flatMap((each, item) => {
    if (isDone(folder, each)) return [];
    const parts = Array.from({ length: each.parts }, (_, part) => ({ item, part }));
    return [...parts.filter(({ part }) => !isDone(folder, each, part)), { item }];
  });
}
