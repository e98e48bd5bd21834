// Waveforms, each channel where it lies on the probe.
import { type Lacking, UNIT_COLOURS, type WaveformsAnswer } from '../../src/model/clusterRequests';
import { button } from '../shared/controls';
import { inset, type Mark, type Panel, rangeOver } from '../shared/panels';
import type { Size } from '../shared/pens';
import type { Legend } from '../shared/legend';
import { formatQuantity, roundDownNicely } from '../shared/quantities';
import { theme } from '../shared/theme';
import { Card, unitLegend } from './card';
import { toggle } from './fields';
import { type Ask, host } from './host';
import type { Store } from './store';

const SOURCES = { template: 'Templates', stored: 'From the .spk file', raw: 'From the recording' };
const SCALE_PIXELS = 74;
const LETTER_PIXELS = 7.5;
const NAMED_ROW_PIXELS = 26;
/** A flat channel is not magnified until its rounding errors show. */
const LEAST_SPAN = 1e-6;
/** The largest mean spans this many rows of sites. */
const ROWS_PER_SPIKE = 1.5;

const ranksOf = (values: number[]): number[] => {
  const distinct = [...new Set(values)].sort((a, b) => a - b);
  return values.map((value) => distinct.indexOf(value));
};

/** Sites keep their order across and along the probe. Those on one spot are set side by side. */
function placesOf(sites: WaveformsAnswer['sites']): { columns: number[]; rows: number[] } {
  const repeats = sites.map(
    ({ x, y }, at) => sites.slice(0, at).filter((each) => each.x === x && each.y === y).length,
  );
  const columns = ranksOf(sites.map(({ x }) => x)).map(
    (rank, at) => rank * sites.length + repeats[at],
  );
  return { columns: ranksOf(columns), rows: ranksOf(sites.map(({ y }) => y)) };
}

export class WaveformCard extends Card<WaveformsAnswer> {
  constructor(store: Store) {
    super(
      store,
      'Waveforms',
      'Up to 48 spikes of each unit and their mean, on the sites around the first unit.',
    );
    const gain = button('Gain…', 'Give the microvolts per count', () =>
      host.postMessage({ type: 'askGain' }),
    );
    const isUncalibrated = (): boolean =>
      this.held?.data.unit === 'count' || store.table.gain !== undefined;
    this.addControls(
      toggle(
        store,
        'showsTemplates',
        'Template',
        "The sorter's template instead of recorded spikes (W)",
      ),
      toggle(store, 'showsOnlyMeans', 'Mean', 'Only the means (M)'),
      toggle(store, 'overlaps', 'Overlap', 'Draw the units over one another (O)'),
      { root: gain, draw: () => (gain.hidden = !isUncalibrated()) },
    );
  }

  protected wanted(): unknown[] | string {
    return this.ofSelection(this.store.state.showsTemplates);
  }

  protected load(ask: Ask, units: number[]): Promise<WaveformsAnswer | Lacking> {
    return ask('waveforms', { units, isTemplate: this.store.state.showsTemplates });
  }

  protected override looks(): unknown[] {
    const { showsOnlyMeans, overlaps, waveformGain } = this.store.state;
    return [showsOnlyMeans, overlaps, waveformGain];
  }

  protected override legend(units: number[]): Legend {
    return [...unitLegend(units), [SOURCES[this.held?.data.source ?? 'raw']]];
  }

  protected panels(data: WaveformsAnswer, units: number[], size: Size): Panel[] {
    const { showsOnlyMeans, overlaps, waveformGain } = this.store.state;
    const { sites, samples, means, singles } = data;
    const { columns, rows } = placesOf(sites);
    const box = inset(size, { left: 4, right: 0, top: 0, bottom: 0 });
    const [columnCount, rowCount] = [Math.max(...columns) + 1, Math.max(...rows) + 1];
    // Across is in pixels, and up is in rows of sites.
    const columnPixels = (box.width - SCALE_PIXELS) / columnCount;
    const namePixels = LETTER_PIXELS * Math.max(...sites.map(({ name }) => name.length));
    // Between close rows a name would lie on the wave above, so it goes beside its own.
    const isBeside = box.height / rowCount < NAMED_ROW_PIXELS && namePixels < columnPixels / 3;
    const indent = isBeside ? namePixels : 0;
    const wavePixels = Math.min(220, (columnPixels - indent - 4) / (overlaps ? 1 : units.length));
    const [least, most] = rangeOver([[0], ...means], 0);
    const rowsPerValue = (waveformGain * ROWS_PER_SPIKE) / Math.max(LEAST_SPAN, most - least);
    const line = (
      values: Float32Array,
      unit: number,
    ): { kind: 'line'; xs: Float32Array; ys: Float32Array } => {
      const count = values.length / samples;
      const [xs, ys] = [0, 1].map(() => new Float32Array(count * (samples + 1)).fill(NaN));
      for (let wave = 0; wave < count; wave++) {
        const site = wave % sites.length;
        const left = columns[site] * columnPixels + indent + (overlaps ? 0 : unit * wavePixels);
        for (let at = 0; at < samples; at++) {
          xs[wave * (samples + 1) + at] = left + (0.95 * wavePixels * at) / samples;
          ys[wave * (samples + 1) + at] = rows[site] + values[wave * samples + at] * rowsPerValue;
        }
      }
      return { kind: 'line', xs, ys };
    };
    const bottom = Math.min(-0.5, least * (rowsPerValue / waveformGain)) - 0.3;
    const top = rowCount - 1 + Math.max(0.5, most * (rowsPerValue / waveformGain)) + 0.2;
    const rowsPerPixel = (top - bottom) / (box.height - 14);
    const { muted } = theme();
    const marks: Mark[] = [
      ...(showsOnlyMeans ? [] : singles).map((values, at) => ({
        ...line(values, at),
        colour: UNIT_COLOURS[at],
        opacity: 0.2,
      })),
      ...means.map((values, at) => ({
        ...line(values, at),
        colour: UNIT_COLOURS[at],
        widthPixels: 1.5,
      })),
      ...sites.map(({ name }, site): Mark => {
        const [x, y] = [
          columns[site] * columnPixels,
          rows[site] + (isBeside ? 0 : 10 * rowsPerPixel),
        ];
        return { kind: 'text', text: name, x, y, align: 'start', colour: muted };
      }),
      {
        kind: 'text',
        text: SOURCES[data.source],
        x: box.width - 6,
        y: top + 7 * rowsPerPixel,
        align: 'end',
        colour: muted,
      },
      ...scaleBars(data, box.width - SCALE_PIXELS + 4, bottom + 20 * rowsPerPixel, {
        rowsPerValue,
        rowsPerPixel,
        pixelsPerSample: (0.95 * wavePixels) / samples,
      }),
    ];
    return [
      { box, x: { range: [0, box.width] }, y: { range: [bottom, top + 14 * rowsPerPixel] }, marks },
    ];
  }
}

function scaleBars(
  { unit, sampleRate, samples }: WaveformsAnswer,
  x: number,
  y: number,
  scales: { rowsPerValue: number; rowsPerPixel: number; pixelsPerSample: number },
): Mark[] {
  const { rowsPerValue, rowsPerPixel, pixelsPerSample } = scales;
  const size = roundDownNicely((60 * rowsPerPixel) / rowsPerValue);
  const seconds = roundDownNicely(Math.min(samples, 56 / pixelsPerSample) / sampleRate);
  const [height, width] = [size * rowsPerValue, seconds * sampleRate * pixelsPerSample];
  return [
    {
      kind: 'line',
      xs: [x, x, x + width],
      ys: [y + height, y, y],
      colour: theme().foreground,
      widthPixels: 1.5,
    },
    {
      kind: 'text',
      text: formatQuantity(size, unit),
      x: x + 4,
      y: y + height / 2 + 2 * rowsPerPixel,
      align: 'start',
    },
    {
      kind: 'text',
      text: formatQuantity(seconds, 's'),
      x,
      y: y - 10 * rowsPerPixel,
      align: 'start',
    },
  ];
}
