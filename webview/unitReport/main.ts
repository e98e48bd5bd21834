import '../../media/shared.css';
import '../../media/quality.css';
import type { UnitReportToView } from '../../src/model/clusterMessages';
import { countsText, percentPassing, type QcReport } from '../../src/model/qc';
import { connect } from '../shared/connection';
import { button } from '../shared/controls';
import { badge, type Child, element, table } from '../shared/dom';
import { showFailure } from '../shared/failure';

const host = connect<'ready' | 'open', UnitReportToView>();

function contentOf({ subject, outcome, rule, notes, checks }: QcReport): Child[] {
  const rows = checks.map((check) => [
    badge(check.outcome),
    percentPassing(check),
    `${check.name}${check.essential ? ' *' : ''}`,
    `${check.explanation} ${countsText(check)}`,
  ]);
  return [
    element('h1', {}, `${subject.name} `, badge(outcome)),
    element('p', {}, `${rule.description} * marks an essential check.`),
    ...notes.map((note) => element('p', { class: 'note', role: 'note' }, note)),
    table(rows, ['Outcome', 'Passing', 'Check', 'What should hold']),
    button('Open the Sorting', 'Open the Sorting', () => host.postMessage('open'), 'primary'),
  ];
}

host.onMessage((message) => {
  if (!('report' in message)) return showFailure('report', message.failure);
  const content = contentOf(message.report);
  document.body.replaceChildren(element('div', { class: 'plain-page report' }, ...content));
});
host.postMessage('ready');
