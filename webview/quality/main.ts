// A recording's quality report: checks, figures by depth with their thresholds, and findings.
import '../../media/shared.css';
import '../../media/quality.css';
import { countsText, percentPassing } from '../../src/model/qc';
import { FAULT_COLOURS, panelsOf } from '../../src/model/recordingFigures';
import {
  type ChannelLimits,
  isWithinRms,
  judged,
  type QualityToHost,
  type QualityToView,
  type RecordingReport,
} from '../../src/model/recordingQc';
import { parseDecimal } from '../../src/model/text';
import { connect } from '../shared/connection';
import { button, textField } from '../shared/controls';
import { badge, element, table } from '../shared/dom';
import { showFailure } from '../shared/failure';
import { svgOf } from '../shared/svg';

const STATE_VERSION = 1;
const LIMIT_NAMES: Record<keyof ChannelLimits, string> = {
  rmsBelow: 'Lowest',
  rmsAbove: 'Highest',
  deadBelow: 'Dead below',
  noisyAbove: 'Noisy above',
  noisyPowerAbove: 'Noisy above',
  outsideBelow: 'Outside below',
};

const host = connect<QualityToHost, QualityToView>();

function storedLimits(): Partial<ChannelLimits> {
  const state = host.getState() as { version?: number; limits?: ChannelLimits } | undefined;
  return state?.version === STATE_VERSION ? (state.limits ?? {}) : {};
}

function legendOf(
  { channels, limits, unit }: RecordingReport,
  isTuned: boolean,
): (HTMLElement | string)[] {
  const inUse = channels.filter(({ used }) => used);
  const keys = Object.entries(FAULT_COLOURS).map(([name, colour]) => {
    const mark = element('span', {}, '● ');
    mark.style.color = colour;
    return element(
      'span',
      {},
      mark,
      `${inUse.filter(({ fault = 'sound' }) => fault === name).length} ${name}`,
    );
  });
  const beyond = inUse.filter(
    (channel) => channel.fault !== 'outside' && !isWithinRms(channel, limits),
  ).length;
  const tuned = 'The figures follow your thresholds; the checks and findings are as they were run.';
  return [
    ...keys,
    element('span', {}, unit === 'uV' ? `${beyond} beyond the RMS limits` : ''),
    isTuned ? tuned : '',
  ];
}

/** Typing a threshold judges the channels again, and redraws everything but the fields. */
function figuresOf(report: RecordingReport): HTMLElement[] {
  const limits = { ...report.limits, ...storedLimits() };
  const current = (): RecordingReport => ({
    ...report,
    limits,
    channels: judged(report.channels, limits, report.usesSimilarity),
  });
  const legend = element('p', { class: 'legend', role: 'status' });
  const pictures: HTMLElement[] = [];
  const draw = (): void => {
    const tuned = current();
    panelsOf(tuned).forEach(({ picture }, at) => pictures[at].replaceChildren(svgOf(picture)));
    legend.replaceChildren(
      ...legendOf(tuned, JSON.stringify(limits) !== JSON.stringify(report.limits)),
    );
  };
  const fieldFor = (key: keyof ChannelLimits): HTMLElement => {
    const onInput = (text: string): void => {
      const value = parseDecimal(text.replace('−', '-'));
      field.root.classList.toggle('invalid', Number.isNaN(value));
      if (Number.isNaN(value)) return;
      limits[key] = value;
      host.setState({ version: STATE_VERSION, limits });
      draw();
    };
    const field = textField(`${LIMIT_NAMES[key]} (${key})`, 3, { onInput });
    field.show(String(limits[key]));
    return element('div', { class: 'limit' }, LIMIT_NAMES[key], field.root);
  };
  const figures = panelsOf(current()).map(({ title, caption, picture, limits: keys }, at) => {
    const figure = element(
      'figure',
      {},
      element('b', {}, title),
      (pictures[at] = element('div')),
      ...keys.map(fieldFor),
      element('figcaption', {}, caption),
    );
    figure.style.width = `${picture.attributes.width}px`;
    return figure;
  });
  draw();
  const row = element('div', { class: 'figures' }, ...figures);
  row.addEventListener('click', ({ target }) => {
    const channel = (target as Element).getAttribute('data-channel');
    if (channel) host.postMessage({ type: 'reveal', place: { stream: report.stream, channel } });
  });
  const mark = button(
    'Mark These Channels',
    'Keep the bad channels shown here in the sidecar',
    () => host.postMessage({ type: 'mark', limits }),
    'secondary',
  );
  return [legend, row, mark];
}

function findingsOf({ findings }: RecordingReport): HTMLElement {
  if (findings.length === 0) return element('p', {}, 'None.');
  const rows = findings.map(({ check, message, ...place }) => {
    const where = [
      place.channel ?? place.stream,
      place.seconds !== undefined && `${place.seconds.toFixed(4)} s`,
    ]
      .filter(Boolean)
      .join(' at ');
    const link = element('button', { class: 'link', title: 'Show it in the recording' }, where);
    link.addEventListener('click', () => host.postMessage({ type: 'reveal', place }));
    return [check, link, message];
  });
  return table(rows, ['Check', "Where, on the stream's clock", 'What']);
}

function pageOf(report: RecordingReport): HTMLElement[] {
  const checks = report.checks.map((check) => [
    badge(check.outcome),
    percentPassing(check),
    check.name + (check.essential ? ' *' : ''),
    `${check.explanation} ${countsText(check)}`,
  ]);
  return [
    element('h1', {}, `${report.subject.name} · ${report.stream} `, badge(report.outcome)),
    ...report.notes.map((note) => element('p', { class: 'note' }, note)),
    ...figuresOf(report),
    element('h2', {}, 'Checks'),
    element('p', {}, `${report.rule.description} * marks an essential check.`),
    table(checks, ['Outcome', 'Passing', 'Check', 'What should hold']),
    element('h2', {}, 'Findings'),
    findingsOf(report),
  ];
}

host.onMessage((message) => {
  if (message.type !== 'report') return showFailure('report', message.message);
  const parts = pageOf(message.report);
  document.body.replaceChildren(element('div', { class: 'plain-page report quality' }, ...parts));
  document.body.setAttribute('aria-busy', 'false');
});

document.body.setAttribute('aria-busy', 'true');
host.postMessage({ type: 'ready' });
