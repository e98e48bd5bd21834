// Edits of a sorting as plain data. Each names its spikes, so applying it again needs no features.
import { isString } from './json';

export const EDIT_ACTIONS = ['merge', 'split', 'label', 'undo'] as const;

export interface NewUnit {
  id: number;
  /** Spike indices, packed by `packSpikes`. */
  spikes?: string;
  /** It takes whatever no other new unit names, of these units. */
  restOf?: number[];
}

/** An empty value removes the label. */
export interface Label {
  unit: number;
  column: string;
  value: string;
}

export interface Edit {
  action: (typeof EDIT_ACTIONS)[number];
  time: string;
  /** The units that end, with their sizes, by which the wrong sorting is noticed. */
  from: { id: number; spikes: number }[];
  into: NewUnit[];
  labels: Label[];
}

/** An edit with the one that takes it back, even after a save. */
export interface Step {
  key: string;
  edit: Edit;
  inverse: Edit;
}

export const CURATION_FORMAT = 'headstage-curation';
export const CURATION_VERSION = 1;

export interface CurationLog {
  format: typeof CURATION_FORMAT;
  version: number;
  /** `before` and `after` are digests of the assignment. Edits that were never saved have no `after`. */
  saves: { time: string; before: string; after?: string; edits: Edit[] }[];
  /** Only for Klusters, whose files have no place for them: unit and value, by column. */
  labels?: Record<string, [number, string][]>;
}

export function reversed({ key, edit, inverse }: Step): Step {
  return { key: key.startsWith('-') ? key.slice(1) : `-${key}`, edit: inverse, inverse: edit };
}

/** The unsaved steps after one more. A step that takes back the last one removes it. */
export function withStep(unsaved: Step[], step: Step): Step[] {
  return unsaved.at(-1)?.key === reversed(step).key ? unsaved.slice(0, -1) : [...unsaved, step];
}

export function isEdit(value: unknown): value is Edit {
  const { action, from, into, labels } = (value ?? {}) as Partial<Edit>;
  const all = <T>(list: T[] | undefined, test: (item: T) => boolean): boolean =>
    Array.isArray(list) && list.every((item) => item !== null && test(item));
  const isId = (id: unknown): boolean => typeof id === 'number' && id === (id | 0);
  return (
    EDIT_ACTIONS.some((each) => each === action) &&
    all(from, ({ id, spikes }) => isId(id) && isId(spikes)) &&
    all(
      into,
      ({ id, spikes = '', restOf = [] }) => isId(id) && isString(spikes) && all(restOf, isId),
    ) &&
    all(labels, (label) => isId(label.unit) && isString(label.column) && isString(label.value))
  );
}

/** What a curation builds on. Other columns may change without touching it. */
export interface Basis {
  times: string;
  assignment: string;
  groups: string;
}

export function isSameBasis(first: Basis, second: Basis): boolean {
  return (['times', 'assignment', 'groups'] as const).every((part) => first[part] === second[part]);
}
