// What a workspace holds, as the side bar and the prompts of jobs list it.

export type ItemKind =
  'session' | 'description' | 'recording' | 'sorting' | 'cochlea' | 'fish' | 'result';

export interface Item {
  kind: ItemKind;
  path: string;
  /** A format, a job, or how far a copy has come. */
  note: string;
  /** For a result: what it was made from, and when. */
  subject?: string;
  created?: string;
  /** For a result: the outcome of a QC report. */
  outcome?: string;
  /** For a result: an input has changed since. */
  isOutdated?: boolean;
}

export interface Inventory {
  items: Item[];
  /** False if the workspace has more folders than are searched. */
  isComplete: boolean;
}

/** Recordings other than those that only list spikes or metrics. */
export const SAMPLED_FILES = /(?<!\.spk|\.csv)$/i;
