// The GUI's replies, checked and renamed. Each reader throws MalformedReply for another shape.
import { isObject } from '../../model/json';
import { type Fields, isFiniteNumber } from '../values';

export const MODES = ['IDLE', 'ACQUIRE', 'RECORD'] as const;
export type Mode = (typeof MODES)[number];

export interface Parameter {
  name: string;
  type: string;
  value: string;
}

export interface ProcessorStream {
  name: string;
  sampleRate: number;
  channels: number;
  parameters: Parameter[];
}

export interface Processor {
  id: number;
  name: string;
  predecessor: number | null;
  parameters: Parameter[];
  streams: ProcessorStream[];
}

export interface RecordNode {
  id: number;
  folder: string;
  engine: string;
  experiment: number;
  recording: number;
  isSynchronized: boolean;
}

export interface RecordingNames {
  folder: string;
  prependText: string;
  baseText: string;
  appendText: string;
}

export interface RecordingSettings extends RecordingNames {
  nodes: RecordNode[];
}

export class MalformedReply extends Error {}

function field<T>(reply: unknown, key: string, isRight: (value: unknown) => value is T): T {
  const value = isObject(reply) ? reply[key] : undefined;
  if (isRight(value)) return value;
  throw new MalformedReply(key);
}

const text = (reply: unknown, key: string): string =>
  field(reply, key, (value) => typeof value === 'string');
const number = (reply: unknown, key: string): number => field(reply, key, isFiniteNumber);

/** The GUI writes null, or nothing, for an empty list. */
function list(reply: unknown, key: string): unknown[] {
  if (isObject(reply) && (reply[key] ?? null) === null) return [];
  return field<unknown[]>(reply, key, Array.isArray);
}

export function readMode(reply: unknown): Mode {
  return field(reply, 'mode', (value): value is Mode => MODES.includes(value as Mode));
}

export function readInfo(reply: unknown): string {
  return text(reply, 'info');
}

export function readParameter(reply: unknown): Parameter {
  return { name: text(reply, 'name'), type: text(reply, 'type'), value: text(reply, 'value') };
}

export function readProcessors(reply: unknown): Processor[] {
  if (!isObject(reply) || !('processors' in reply)) throw new MalformedReply('processors');
  return list(reply, 'processors').map((processor) => ({
    id: number(processor, 'id'),
    name: text(processor, 'name'),
    predecessor: [(processor as Fields).predecessor].find(isFiniteNumber) ?? null,
    parameters: list(processor, 'parameters').map(readParameter),
    streams: list(processor, 'streams').map((stream) => ({
      name: text(stream, 'name'),
      sampleRate: number(stream, 'sample_rate'),
      channels: number(stream, 'channel_count'),
      parameters: list(stream, 'parameters').map(readParameter),
    })),
  }));
}

export function readRecording(reply: unknown): RecordingSettings {
  return {
    folder: text(reply, 'parent_directory'),
    prependText: text(reply, 'prepend_text'),
    baseText: text(reply, 'base_text'),
    appendText: text(reply, 'append_text'),
    nodes: list(reply, 'record_nodes').map((node) => ({
      id: number(node, 'node_id'),
      folder: text(node, 'parent_directory'),
      engine: text(node, 'record_engine'),
      experiment: number(node, 'experiment_number'),
      recording: number(node, 'recording_number'),
      isSynchronized: (node as Fields).is_synchronized === true,
    })),
  };
}
