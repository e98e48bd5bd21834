// From a file to the run that made it, by the provenance record beside it.
import { existsSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { fileSize, isFileFault } from '../../formats/containers/files';
import { readJson } from '../../formats/containers/json';
import { sidecarBeside } from '../../formats/sidecar';
import { isObject } from '../../model/json';
import { JOBS } from '../index';
import type { Options } from '../inputs';
import { settledOptions } from '../paths';
import { type Provenance, PROVENANCE_FILE, PROVENANCE_FORMAT } from '../provenance';

export interface Recorded {
  file: string;
  provenance: Provenance;
}

function isProvenance(record: unknown): record is Provenance {
  if (!isObject(record) || record.format !== PROVENANCE_FORMAT) return false;
  const { options, inputs, outputs } = record;
  return (
    isObject(options) &&
    Array.isArray(inputs) &&
    inputs.every((input) => isObject(input) && typeof input.path === 'string') &&
    Array.isArray(outputs) &&
    outputs.every((name) => typeof name === 'string')
  );
}

function provenanceIn(file: string): Provenance | undefined {
  if (fileSize(file) === undefined) return undefined;
  try {
    const stored = readJson(file);
    const record = isObject(stored) && isObject(stored.provenance) ? stored.provenance : stored;
    return isProvenance(record) ? record : undefined;
  } catch (error) {
    if (isFileFault(error)) return undefined;
    throw error;
  }
}

export function recordOf(path: string): Recorded | undefined {
  const stem = path.replace(/\.(c?bin|dat|ch)$/i, '');
  const partners = ['.meta', '.cbin'].map((ending) => sidecarBeside(stem + ending));
  const places = [
    ...(/\.json$/i.test(path) ? [path] : []),
    sidecarBeside(path),
    ...partners,
    join(dirname(path), PROVENANCE_FILE),
  ];
  for (const file of places) {
    const provenance = provenanceIn(file);
    if (provenance?.outputs.includes(basename(path))) return { file, provenance };
  }
  return undefined;
}

export function outputsOf({ file, provenance }: Recorded): string[] {
  return [...new Set([...provenance.outputs.map((name) => join(dirname(file), name)), file])];
}

function ancestorsOf(path: string): string[] {
  return path === dirname(path) ? [] : [dirname(path), ...ancestorsOf(dirname(path))];
}

/** A record has its options as they were typed, so the folder that they count from is looked for. */
export function optionsOf(record: Recorded, project: string): Options | undefined {
  const { file, provenance } = record;
  const job = JOBS.find(({ name }) => name === provenance.job);
  if (!job) return undefined;
  const inputs = provenance.inputs.map(({ path }) => path);
  const subjects = [provenance.options.path ?? []].flat().map(String);
  const leadsToInputs = (base: string): boolean =>
    subjects.every((path) =>
      inputs.some(
        (input) =>
          input.startsWith(resolve(base, path)) || dirname(input) === dirname(resolve(base, path)),
      ),
    );
  const typedOut = provenance.options.out;
  const leadsToOut = (base: string): boolean =>
    typeof typedOut !== 'string' || existsSync(resolve(base, typedOut));
  const bases = [project, ...[file, ...inputs.slice(0, 1)].flatMap(ancestorsOf)].filter(
    leadsToInputs,
  );
  const base = bases.find(leadsToOut) ?? bases.at(0);
  if (base === undefined) return undefined;
  const options = settledOptions(job, provenance.options, base);
  // The result may have been moved or copied since.
  if (typeof typedOut === 'string')
    options.out =
      basename(file) === PROVENANCE_FILE ? dirname(file) : join(dirname(file), basename(typedOut));
  return options;
}
