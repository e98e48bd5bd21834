import { resolve } from 'node:path';
import { basisOf, saveEdits } from '../analysis/curatedFiles';
import type { OpenedSorting } from '../analysis/openedSorting';
import { assignmentDigest, readLog } from '../formats/curationFiles';
import { copySorting } from '../formats/sortingSave';
import { InputError } from '../model/errors';
import { GROUP_COLUMN, UNIT_GROUPS } from '../model/sorting';
import type { Edit, Label } from '../model/sortingEdits';
import { plural } from '../model/text';
import { defineJob } from './job';
import {
  RULE_OPTIONS,
  SORTING_OPTIONS,
  sortingOptionsOf,
  unitsIn,
  withSorting,
} from './sortingOptions';
import { measureUnits } from './units';

/** Applies the log from the first save that starts where the sorting is now. */
function replay({ curation, sorting }: OpenedSorting, path: string): Edit[] {
  const { saves } = readLog(path);
  let present = assignmentDigest(sorting.clusters);
  const first = saves.findIndex(({ before }) => before === present);
  if (first < 0 && saves.at(-1)?.after === present) return [];
  if (first < 0) {
    throw new InputError(
      `${path}: its edits start from another assignment than that of ${sorting.name}. ` +
        "Apply them to the sorter's own output.",
    );
  }
  return saves.slice(first).flatMap(({ time, before, after, edits }) => {
    if (before !== present) {
      throw new InputError(
        `${path}: another program changed the sorting before the save of ${time}, and the log ` +
          'lacks that change. Apply it to the files that this save kept as .replaced.',
      );
    }
    for (const edit of edits) curation.apply(edit);
    present = assignmentDigest(curation.assignment());
    if (present === (after ?? present)) return edits;
    throw new InputError(
      `${path}: the save of ${time} does not give what it did. Restore the log.`,
    );
  });
}

const partsOf = (text: string): string[] => text.split(';').filter((part) => part.trim() !== '');

function labelsIn(opened: OpenedSorting, text: string): Label[] {
  return partsOf(text).flatMap((part) => {
    const [, named, typed, list] = /^\s*(?:(\w+)\s*=)?([^:]*):(.+)$/.exec(part) ?? [];
    const column = named ?? GROUP_COLUMN;
    const value =
      column === GROUP_COLUMN
        ? UNIT_GROUPS.find((group) => group === typed?.trim().toLowerCase())
        : typed;
    if (value === undefined) {
      throw new InputError(`--labels takes parts like good:3,7 or quality=high:3, not "${part}".`);
    }
    return unitsIn(opened, list).map(({ id }) => ({ unit: id, column, value }));
  });
}

interface Curated {
  edits: number;
  units: number;
  spikes: number;
  /** The ids that the edits made, and that are still there. */
  newUnits: number[];
}

export const curate = defineJob({
  name: 'curate',
  title: 'Apply Edits to a Sorting',
  takes: ['sorting'],
  summary: 'Apply an edit log, merges or labels to a sorting, and save it as the editor does.',
  writes: true,
  options: {
    ...SORTING_OPTIONS,
    log: {
      type: 'path',
      placeholder: 'FILE',
      pathKind: 'file',
      help: 'A headstage-curation.json, whose edits are applied again.',
    },
    merge: { type: 'text', placeholder: 'LISTS', help: 'Units to merge, like 3,7;10,11.' },
    labels: { type: 'text', placeholder: 'LISTS', help: 'Labels, like good:3,7;quality=high:3.' },
    auto: { type: 'flag', default: false, help: 'Label the unsorted units by the rules.' },
    ...RULE_OPTIONS,
    out: {
      type: 'path',
      placeholder: 'DIR',
      pathKind: 'new folder',
      help: 'Curate a copy in this folder, and leave the sorting as it is.',
    },
  },
  run: (options, work) =>
    withSorting(options, async (opened) => {
      const { log, merge = '', labels: typedLabels = '', auto, out } = options;
      if (!log && !merge && !typedLabels && !auto) {
        throw new InputError('There is nothing to apply. Give --log, --merge, --labels or --auto.');
      }
      const { sorting, curation } = opened;
      const formerIds = new Set(curation.units.map(({ id }) => id));
      const edits = log ? replay(opened, log) : [];
      for (const list of partsOf(merge)) {
        edits.push(curation.merge(unitsIn(opened, list).map(({ id }) => id)).edit);
      }
      const addLabels = (labels: Label[]): unknown =>
        labels.length > 0 && edits.push(curation.label(labels).edit);
      addLabels(labelsIn(opened, typedLabels));
      if (auto) {
        const rules = { good: options.goodRule, noise: options.noiseRule };
        const rows = measureUnits(opened, rules, work).map(({ row }) => row);
        addLabels(
          rows
            .filter(({ group, autoLabel }) => group === 'unsorted' && autoLabel)
            .map(({ id, autoLabel }) => ({
              unit: id,
              column: GROUP_COLUMN,
              value: String(autoLabel),
            })),
        );
      }
      work.cancellation.throwIfAborted();
      const save = (file: string): void => {
        const saving = { file, options: sortingOptionsOf(options), basis: basisOf(sorting), edits };
        if (edits.length === 0 || saveEdits(opened, saving)) return;
        throw new InputError(`${file}: another program has just saved it. Run the job again.`);
      };
      const file = out ? await copySorting(sorting, resolve(out), save) : sorting.file;
      if (!out) save(file);
      const ids = curation.units.map(({ id }) => id);
      const result: Curated = {
        edits: edits.length,
        units: ids.length,
        spikes: sorting.samples.length,
        newUnits: ids.filter((id) => !formerIds.has(id)),
      };
      return { result, warnings: sorting.warnings, outputs: [file] };
    }),
  lines: ({ edits, units, spikes }) => [
    `Applied ${plural(edits, 'edit')}. The sorting has ${plural(units, 'unit')} and ${plural(spikes, 'spike')}.`,
  ],
});
