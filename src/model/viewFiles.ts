// What a view hands to the extension host to be saved, under a name that the user then confirms.

export type FileFromView =
  | { type: 'saveFile'; name: string; ending: 'png' | 'svg' | 'gif'; bytes: Uint8Array }
  | { type: 'saveRows'; name: string; rows: object[] };

/** The one command that a view may link to. */
export const REOPEN_COMMAND = 'workbench.action.reopenWithEditor';
