// Draws the same picture on a canvas or as SVG. Places are CSS pixels.
import type { Bitmap } from './bitmap';
import { theme } from './theme';

export const TEXT_PIXELS = 11;
/** On average. A saved picture cannot know the font that will show it. */
const CHARACTER_PIXELS = 5.5;

export interface Size {
  width: number;
  height: number;
}

export interface Box extends Size {
  left: number;
  top: number;
}

export interface Ink {
  colour: string;
  opacity?: number;
  widthPixels?: number;
  isDashed?: boolean;
}

export interface Lettering {
  colour?: string;
  align?: 'start' | 'middle' | 'end';
  /** It reads from the bottom up. */
  isUpright?: boolean;
  /** Longer text is squeezed to this. */
  mostPixels?: number;
}

type Numbers = ArrayLike<number>;

export interface Pen {
  /** NaN lifts the pen. */
  line(xs: Numbers, ys: Numbers, ink: Ink): void;
  polygon(xs: Numbers, ys: Numbers, ink: Ink): void;
  /** Rectangles of one size, by their centres. */
  dots(xs: Numbers, ys: Numbers, size: Size, ink: Ink): void;
  text(text: string, x: number, y: number, lettering?: Lettering): void;
  image(bitmap: Bitmap, box: Box): void;
  within(box: Box, draw: () => void): void;
}

function trace(xs: Numbers, ys: Numbers, to: (x: number, y: number, isNew: boolean) => void): void {
  let isLifted = true;
  for (let at = 0; at < xs.length; at++) {
    const isKnown = Number.isFinite(xs[at] + ys[at]);
    if (isKnown) to(xs[at], ys[at], isLifted);
    isLifted = !isKnown;
  }
}

export class CanvasPen implements Pen {
  constructor(private readonly context: CanvasRenderingContext2D) {
    context.font = `${TEXT_PIXELS}px ${theme().fontFamily}`;
    context.textBaseline = 'middle';
    context.lineJoin = 'bevel';
  }

  line(xs: Numbers, ys: Numbers, ink: Ink): void {
    const { context } = this;
    this.outline(xs, ys, ink);
    // One device pixel is many times faster to draw than anything wider.
    context.lineWidth = ink.widthPixels ?? 1 / devicePixelRatio;
    context.setLineDash(ink.isDashed ? [4, 3] : []);
    context.stroke();
  }

  polygon(xs: Numbers, ys: Numbers, ink: Ink): void {
    this.outline(xs, ys, ink);
    this.context.fill();
  }

  dots(xs: Numbers, ys: Numbers, { width, height }: Size, ink: Ink): void {
    this.dip(ink);
    trace(xs, ys, (x, y) => this.context.fillRect(x - width / 2, y - height / 2, width, height));
  }

  text(text: string, x: number, y: number, lettering: Lettering = {}): void {
    const { context } = this;
    const { colour = theme().foreground, align = 'middle', isUpright } = lettering;
    this.dip({ colour });
    context.save();
    context.translate(x, y);
    if (isUpright) context.rotate(-Math.PI / 2);
    context.textAlign = align === 'middle' ? 'center' : align;
    context.fillText(text, 0, 0, lettering.mostPixels);
    context.restore();
  }

  image(bitmap: Bitmap, { left, top, width, height }: Box): void {
    this.context.globalAlpha = 1;
    bitmap.drawOn(this.context, left, top, width, height);
  }

  within({ left, top, width, height }: Box, draw: () => void): void {
    const { context } = this;
    context.save();
    context.beginPath();
    context.rect(left, top, width, height);
    context.clip();
    draw();
    context.restore();
  }

  private dip({ colour, opacity = 1 }: Ink): void {
    this.context.fillStyle = this.context.strokeStyle = colour;
    this.context.globalAlpha = opacity;
  }

  private outline(xs: Numbers, ys: Numbers, ink: Ink): void {
    const { context } = this;
    this.dip(ink);
    context.beginPath();
    trace(xs, ys, (x, y, isNew) => (isNew ? context.moveTo(x, y) : context.lineTo(x, y)));
  }
}

const short = (value: number): number => Math.round(100 * value) / 100;

/** XML has no way to write most control characters. */
function escaped(text: string): string {
  return text.replace(/\p{Cc}/gu, ' ').replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

function tag(name: string, attributes: Record<string, string | number>, content = ''): string {
  const pairs = Object.entries(attributes).map(
    ([key, value]) => ` ${key}="${typeof value === 'number' ? short(value) : escaped(value)}"`,
  );
  return `<${name}${pairs.join('')}>${content}</${name}>\n`;
}

function pathOf(xs: Numbers, ys: Numbers): string {
  let path = '';
  trace(xs, ys, (x, y, isNew) => (path += `${isNew ? 'M' : 'L'}${short(x)} ${short(y)}`));
  return path;
}

const placeOf = ({ left, top, width, height }: Box): Record<string, number> => ({
  x: left,
  y: top,
  width,
  height,
});

export class SvgPen implements Pen {
  private markup = '';
  private clips = 0;

  line(xs: Numbers, ys: Numbers, { colour, opacity = 1, widthPixels = 1, isDashed }: Ink): void {
    const stroke = { stroke: colour, 'stroke-width': widthPixels, 'stroke-linejoin': 'bevel' };
    const dashes = { 'stroke-dasharray': isDashed ? '4 3' : 'none' };
    this.markup += tag('path', { d: pathOf(xs, ys), fill: 'none', opacity, ...stroke, ...dashes });
  }

  polygon(xs: Numbers, ys: Numbers, { colour, opacity = 1 }: Ink): void {
    this.markup += tag('path', { d: pathOf(xs, ys), fill: colour, opacity });
  }

  dots(xs: Numbers, ys: Numbers, { width, height }: Size, { colour, opacity = 1 }: Ink): void {
    const outline = `h${short(width)}v${short(height)}h${short(-width)}z`;
    let d = '';
    trace(xs, ys, (x, y) => (d += `M${short(x - width / 2)} ${short(y - height / 2)}${outline}`));
    this.markup += tag('path', { d, fill: colour, opacity });
  }

  text(text: string, x: number, y: number, lettering: Lettering = {}): void {
    const { colour = theme().foreground, align = 'middle', isUpright } = lettering;
    const transform = `translate(${short(x)} ${short(y)})${isUpright ? ' rotate(-90)' : ''}`;
    const attributes = { transform, y: 0.35 * TEXT_PIXELS, fill: colour, 'text-anchor': align };
    const { mostPixels = Infinity } = lettering;
    const isLong = text.length * CHARACTER_PIXELS > mostPixels;
    const squeezed = isLong && { textLength: mostPixels, lengthAdjust: 'spacingAndGlyphs' };
    this.markup += tag('text', { ...attributes, ...squeezed }, escaped(text));
  }

  image(bitmap: Bitmap, box: Box): void {
    const canvas = document.createElement('canvas');
    [canvas.width, canvas.height] = [bitmap.width, bitmap.height];
    const context = canvas.getContext('2d');
    if (context) bitmap.drawOn(context, 0, 0, bitmap.width, bitmap.height);
    this.markup += tag('image', {
      ...placeOf(box),
      preserveAspectRatio: 'none',
      style: 'image-rendering: pixelated',
      'xlink:href': canvas.toDataURL(),
    });
  }

  within(box: Box, draw: () => void): void {
    const [before, id] = [this.markup, `clip${++this.clips}`];
    this.markup = '';
    draw();
    const group = tag('g', { 'clip-path': `url(#${id})` }, this.markup);
    this.markup = before + tag('clipPath', { id }, tag('rect', placeOf(box))) + group;
  }

  /** The file, with the part of the picture that lies in the box. */
  finish(box: Box): string {
    const attributes = {
      xmlns: 'http://www.w3.org/2000/svg',
      'xmlns:xlink': 'http://www.w3.org/1999/xlink',
      width: box.width,
      height: box.height,
      viewBox: Object.values(placeOf(box)).join(' '),
      'font-family': 'sans-serif',
      'font-size': TEXT_PIXELS,
    };
    const background = tag('rect', { ...placeOf(box), fill: theme().background });
    return tag('svg', attributes, background + this.markup);
  }
}
