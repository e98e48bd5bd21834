// Messages between the extension host and a recording's webview.
import type { OverlayRequests } from './clusterRequests';
import type { Failure } from './errors';
import type { RecordingInfo } from './recording';
import type { RecordingRequests, WindowQuery } from './traceRequests';

export type ViewCommand =
  'goToTime' | 'saveViewAsPng' | 'saveWindowAsCsv' | 'nextSpike' | 'previousSpike';

export type ViewRequests = RecordingRequests & OverlayRequests;

/** A place in a recording that a finding points to. The time is on the stream's clock. */
export interface Place {
  stream: string;
  channel?: string;
  seconds?: number;
  /** The view is to be filtered and zoomed so that a spike shows. */
  isSpike?: boolean;
}

/** By name. Shared with the probe view. */
export interface ChannelSelection {
  stream: string;
  channels: string[];
}

export type ToHost =
  | { type: 'select'; selection: ChannelSelection }
  | { type: 'ready' }
  | { type: 'cursor'; clock: string; seconds: number }
  /** A request cancels the one before it with the same `slot`. */
  | { type: 'request'; id: number; slot: string; name: keyof ViewRequests; query: object }
  | { type: 'cancel'; slot: string }
  | { type: 'savePng'; bytes: Uint8Array }
  | { type: 'saveCsv'; window: WindowQuery }
  | { type: 'describeAsFlat' };

export type ToView =
  | { type: 'select'; selection: ChannelSelection }
  /** Sent again whenever the files change. */
  | { type: 'recording'; title: string; info: RecordingInfo }
  | { type: 'unreadable'; failure: Failure }
  | { type: 'answer'; id: number; answer?: unknown; failure?: Failure }
  | { type: 'reveal'; place: Place }
  | { type: 'cursor'; clock: string; seconds: number }
  /** A cluster editor has selected other units of this recording, or has closed. */
  | { type: 'units'; hasUnits: boolean }
  | { type: 'command'; command: ViewCommand };
