// A plot as plain data: panels with two axes, and marks in the axes' units.
import type { Bitmap } from './bitmap';
import type { Box, Ink, Lettering, Pen, Size } from './pens';
import { TEXT_PIXELS } from './pens';
import { formatToStep, roundDownNicely } from './quantities';
import { theme } from './theme';

export type Range = [from: number, to: number];
type Numbers = ArrayLike<number>;

export interface Scale {
  /** From the left or the bottom. It may run backwards. */
  range: Range;
  /** Without one the axis is not drawn. An empty one gives only ticks. */
  label?: string;
  ticks?: [value: number, text: string][];
  /** Ticks are whole numbers. */
  isCount?: boolean;
}

export type Mark =
  | (Ink & { kind: 'line' | 'polygon'; xs: Numbers; ys: Numbers })
  | (Ink & { kind: 'dots'; xs: Numbers; ys: Numbers; size: Size })
  /** Across the whole panel. */
  | (Ink & { kind: 'rule'; x?: number; y?: number })
  | (Lettering & { kind: 'text'; x: number; y: number; text: string })
  /** Its first row lies at the start of `y`. */
  | { kind: 'image'; bitmap: Bitmap; x: Range; y: Range };

export interface Panel {
  /** The data area. Axes and the title lie outside it. */
  box: Box;
  x: Scale;
  y: Scale;
  marks: Mark[];
  title?: string;
  titleColour?: string;
}

export interface Margins {
  left: number;
  right: number;
  top: number;
  bottom: number;
}

/** Room for both axes. */
export const AXIS_MARGINS: Margins = { left: 56, right: 14, top: 8, bottom: 34 };
const TICK_PIXELS = 3;
const GAP_PIXELS = 8;

export function inset({ width, height }: Size, margins: Partial<Margins> = {}): Box {
  const { left, right, top, bottom } = { ...AXIS_MARGINS, ...margins };
  return {
    left,
    top,
    width: Math.max(8, width - left - right),
    height: Math.max(8, height - top - bottom),
  };
}

/** Side by side, with widths in the given proportions. */
export function columnsOf(box: Box, shares: number[], gapPixels = GAP_PIXELS): Box[] {
  const total = shares.reduce((sum, share) => sum + share, 0);
  const room = Math.max(shares.length, box.width - gapPixels * (shares.length - 1));
  let { left } = box;
  return shares.map((share) => {
    const column = { ...box, left, width: (room * share) / total };
    left += column.width + gapPixels;
    return column;
  });
}

/** From the top down. */
export function rowsOf(box: Box, shares: number[], gapPixels = GAP_PIXELS): Box[] {
  const turned = ({ left, top, width, height }: Box): Box => ({
    left: top,
    top: left,
    width: height,
    height: width,
  });
  return columnsOf(turned(box), shares, gapPixels).map(turned);
}

/** Covers the finite values, with a little room. */
export function rangeOver(lists: Numbers[], room = 0.04): Range {
  let [least, most] = [Infinity, -Infinity];
  for (const values of lists) {
    for (let at = 0; at < values.length; at++) {
      if (!Number.isFinite(values[at])) continue;
      least = Math.min(least, values[at]);
      most = Math.max(most, values[at]);
    }
  }
  if (least > most) return [0, 1];
  const extra = most > least ? (most - least) * room : Math.abs(most) / 10 || 1;
  return [least - extra, most + extra];
}

/** From 0 to a little above the largest value. */
export function rangeFromZero(lists: Numbers[]): Range {
  return [0, rangeOver([[0], ...lists], 0.06)[1]];
}

/** Bars of one width that fill a range. */
export function bars(heights: Numbers, [from, to]: Range, ink: Ink): Mark {
  const [xs, ys] = [[from], [0]];
  const step = (to - from) / heights.length;
  for (let at = 0; at < heights.length; at++) {
    xs.push(from + at * step, from + (at + 1) * step);
    ys.push(heights[at], heights[at]);
  }
  return { kind: 'polygon', xs: [...xs, to], ys: [...ys, 0], ...ink };
}

export function scatter(xs: Numbers, ys: Numbers, ink: Ink): Mark {
  const side = xs.length < 50 ? 4 : xs.length < 300 ? 3 : 2;
  return { kind: 'dots', xs, ys, size: { width: side, height: side }, ...ink };
}

export function xPixelOf({ box, x: { range } }: Panel, value: number): number {
  return box.left + ((value - range[0]) / (range[1] - range[0])) * box.width;
}

export function yPixelOf({ box, y: { range } }: Panel, value: number): number {
  return box.top + ((range[1] - value) / (range[1] - range[0])) * box.height;
}

export function valuesAtPixel(
  { box, x, y }: Panel,
  across: number,
  down: number,
): [x: number, y: number] {
  return [
    x.range[0] + ((across - box.left) / box.width) * (x.range[1] - x.range[0]),
    y.range[1] - ((down - box.top) / box.height) * (y.range[1] - y.range[0]),
  ];
}

function ticksOf({ range, ticks, isCount }: Scale, most: number): [number, string][] {
  if (ticks) return ticks;
  const [low, high] = [Math.min(...range), Math.max(...range)];
  // Rounding down takes off at most three fifths, so the ticks stay about `most` or fewer.
  const step = Math.max(
    Number(isCount ?? 0),
    roundDownNicely((2.4 * (high - low)) / Math.max(2.4, most)),
  );
  const first = Math.ceil(low / step - 1e-9);
  const length = Math.min(50, Math.floor(high / step + 1e-9) - first + 1) || 0;
  // Six digits would run into the axis's label.
  const isLong = isCount && high >= 1e5 && step >= 1000;
  const textOf = (value: number): string =>
    isLong && value !== 0 ? `${value / 1000}k` : formatToStep(value, step);
  return Array.from({ length }, (_, at) => [(first + at) * step, textOf((first + at) * step)]);
}

function drawAxes(pen: Pen, panel: Panel): void {
  const { left, top, width, height } = panel.box;
  const [bottom, ink] = [top + height, { colour: theme().muted, widthPixels: 1 }];
  if (panel.x.label !== undefined) {
    pen.line([left, left + width], [bottom + 0.5, bottom + 0.5], ink);
    for (const [value, text] of ticksOf(panel.x, width / 42)) {
      const x = xPixelOf(panel, value);
      pen.line([x, x], [bottom, bottom + TICK_PIXELS + 1], ink);
      pen.text(text, x, bottom + 11);
    }
    pen.text(panel.x.label, left + width / 2, bottom + 25);
  }
  if (panel.y.label === undefined) return;
  pen.line([left - 0.5, left - 0.5], [top, bottom], ink);
  for (const [value, text] of ticksOf(panel.y, height / 22)) {
    const y = yPixelOf(panel, value);
    pen.line([left - TICK_PIXELS - 1, left], [y, y], ink);
    pen.text(text, left - TICK_PIXELS - 2, y, { align: 'end' });
  }
  pen.text(panel.y.label, left - AXIS_MARGINS.left + 8, top + height / 2, {
    isUpright: true,
    mostPixels: height + TEXT_PIXELS,
  });
}

function drawMark(pen: Pen, panel: Panel, mark: Mark): void {
  const across = (xs: Numbers): Float64Array => new Float64Array(xs).map((x) => xPixelOf(panel, x));
  const down = (ys: Numbers): Float64Array => new Float64Array(ys).map((y) => yPixelOf(panel, y));
  switch (mark.kind) {
    case 'line':
    case 'polygon':
      return pen[mark.kind](across(mark.xs), down(mark.ys), mark);
    case 'dots':
      return pen.dots(across(mark.xs), down(mark.ys), mark.size, mark);
    case 'rule': {
      const xs = mark.x === undefined ? panel.x.range : [mark.x, mark.x];
      const ys = mark.y === undefined ? panel.y.range : [mark.y, mark.y];
      return pen.line(across(xs), down(ys), mark);
    }
    case 'text':
      return pen.text(mark.text, xPixelOf(panel, mark.x), yPixelOf(panel, mark.y), mark);
    case 'image': {
      const [[left, right], [top, bottom]] = [across(mark.x), down(mark.y)];
      return pen.image(mark.bitmap, { left, top, width: right - left, height: bottom - top });
    }
  }
}

export function drawPanels(pen: Pen, panels: Panel[]): void {
  for (const panel of panels) {
    const { box, marks, title, titleColour } = panel;
    pen.within(box, () => marks.forEach((mark) => drawMark(pen, panel, mark)));
    drawAxes(pen, panel);
    if (title) pen.text(title, box.left + box.width / 2, box.top - 8, { colour: titleColour });
  }
}
