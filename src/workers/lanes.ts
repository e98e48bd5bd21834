// The events in a window: those that the file lists, and where lines are high or current flows.
import type { Events, EventSeries, Recording } from '../model/recording';
import { DIGITAL_EDGES, indicesOf, type Stream } from '../model/stream';
import { extentOf, firstIndexWhere } from '../model/timeline';
import type { Frame, Lane, LaneQuery, Lanes } from '../model/traceRequests';
import { frameOf } from './frames';
import type { OverviewContext } from './overview';

/** With more channels active than this, a stream has one lane that marks any change. */
const MAX_LANES_PER_STREAM = 4;
/** Wider streams are reduced to fewer columns, to bound the memory. */
const MAX_FRAME_VALUES = 2 ** 21;

const listed = new WeakMap<EventSeries, Events>();

export function eventsOf(series: EventSeries): Events {
  const events = listed.get(series) ?? series.read();
  listed.set(series, events);
  return events;
}

/** Adds a span, joined to the last one if the two would touch on screen. */
function extend(lane: Lane, start: number, end: number, slackSeconds: number): boolean {
  const last = lane.endSeconds.length - 1;
  if (last >= 0 && start <= lane.endSeconds[last] + slackSeconds) {
    lane.endSeconds[last] = Math.max(lane.endSeconds[last], end);
    return false;
  }
  lane.startSeconds.push(start);
  lane.endSeconds.push(end);
  return true;
}

function listedLane(series: EventSeries, query: LaneQuery): Lane {
  const { seconds, durationsSeconds, labels } = eventsOf(series);
  const columnSeconds = (query.endSeconds - query.startSeconds) / query.columns;
  const lane: Required<Lane> = { name: series.name, startSeconds: [], endSeconds: [], labels: [] };
  const end = firstIndexWhere(seconds.length, (index) => seconds[index] > query.endSeconds);
  for (let index = 0; index < end; index++) {
    const endSeconds = seconds[index] + (durationsSeconds?.[index] ?? 0);
    if (endSeconds < query.startSeconds) continue;
    const label = labels?.[index] ?? '';
    if (extend(lane, seconds[index], endSeconds, columnSeconds)) lane.labels.push(label);
    else if (lane.labels.at(-1) !== label) lane.labels[lane.labels.length - 1] = 'several events';
  }
  return lane;
}

/** Channels that change in the frame. A line that stays high says nothing about when. */
function activeChannels({ minima, maxima }: Frame, width: number): number[] {
  return indicesOf({ length: width }).filter((channel) => {
    let [low, high] = [Infinity, -Infinity];
    for (let at = channel; at < minima.length; at += width) {
      low = Math.min(low, minima[at]);
      high = Math.max(high, maxima[at]);
    }
    return low < high;
  });
}

function streamLanes(stream: Stream, frame: Frame): Lane[] {
  const width = stream.channels.length;
  const period = 1 / stream.sampleRate;
  const { minima, maxima } = frame;
  const isOn = (at: number): boolean => maxima[at] > 0 || minima[at] < 0;
  // An unbuilt column is infinite, and the one before the first is undefined: neither is a step.
  const changes = (at: number): boolean => {
    const step = Math.abs(minima[at] - minima[at - width]);
    return minima[at] < maxima[at] || (step > 0 && step < Infinity);
  };
  const laneOf = (name: string, channels: number[], isMarked: (at: number) => boolean): Lane => {
    const lane: Lane = { name, startSeconds: [], endSeconds: [] };
    frame.firstSeconds.forEach((seconds, column) => {
      if (!channels.some((channel) => isMarked(column * width + channel))) return;
      extend(lane, seconds, frame.lastSeconds[column] + period, period / 2);
    });
    return lane;
  };
  const active = activeChannels(frame, width);
  if (active.length > MAX_LANES_PER_STREAM) return [laneOf(stream.name, active, changes)];
  // A digital line's own name says what it is; an electrode's does not.
  const suffix = stream.edges === DIGITAL_EDGES ? `(${stream.name})` : stream.name;
  return active.map((channel) =>
    laneOf(`${stream.channels[channel].name} ${suffix}`, [channel], isOn),
  );
}

/** A probe's LF band repeats the lines of its AP band, more coarsely. */
function repeats(stream: Stream, other: Stream): boolean {
  const namesOf = ({ channels }: Stream): string =>
    channels.map(({ name, nativeName }) => nativeName ?? name).join();
  const [own, whole] = [extentOf(stream), extentOf(other)];
  const slackSeconds = 1 / stream.sampleRate;
  return (
    other.sampleRate > stream.sampleRate &&
    namesOf(other) === namesOf(stream) &&
    whole.startSeconds <= own.startSeconds + slackSeconds &&
    whole.endSeconds >= own.endSeconds - slackSeconds
  );
}

export function lanesOf(recording: Recording, query: LaneQuery, context: OverviewContext): Lanes {
  const lanes = recording.events
    .filter((series) => series.clock === query.clock && series.count > 0)
    .map((series) => listedLane(series, query))
    .filter((lane) => lane.startSeconds.length > 0);
  const fractions = recording.streams
    .filter((stream) => stream.edges && stream.clock === query.clock && stream.samples > 0)
    .filter((stream, _, all) => !all.some((other) => repeats(stream, other)))
    .filter((stream) => extentOf(stream).startSeconds < query.endSeconds)
    .filter((stream) => extentOf(stream).endSeconds > query.startSeconds)
    .map((stream) => {
      const channels = indicesOf(stream.channels);
      const columns = Math.min(query.columns, Math.ceil(MAX_FRAME_VALUES / channels.length));
      const frameQuery = { ...query, stream: stream.name, steps: '', channels, columns };
      const frame = frameOf(stream, frameQuery, context);
      lanes.push(...streamLanes(stream, frame));
      return frame.builtFraction;
    });
  const unbuilt = fractions.reduce((sum, fraction) => sum + 1 - fraction, 0);
  return { lanes, builtFraction: 1 - unbuilt / Math.max(1, fractions.length) };
}
