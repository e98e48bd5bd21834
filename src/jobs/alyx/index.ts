import { join, resolve } from 'node:path';
import { readJson } from '../../formats/containers/json';
import { type Parts } from '../../formats/sidecar';
import { InputError } from '../../model/errors';
import { isObject } from '../../model/json';
import { partOf } from '../../model/progress';
import { QC_FORMAT, QC_OUTCOMES, type QcReport } from '../../model/qc';
import { listSome, plural } from '../../model/text';
import { isPlainPath } from '../bundle/manifest';
import { defineJob } from '../job';
import { postAlignment } from './alignment';
import { cachedSessions, type SessionRow } from './cache';
import { AlyxClient } from './client';
import { type DataSet, download } from './download';
import { idOf, SERVER, UUID } from './options';

const ALYX_OUTCOMES = [...QC_OUTCOMES, 'CRITICAL'];

const SESSION = {
  session: { type: 'text', placeholder: 'EID', required: true, help: "The session's id." },
} as const;
const SEARCH = {
  subject: { type: 'text', placeholder: 'NAME', help: 'Only this subject.' },
  date: { type: 'text', placeholder: 'DAY', help: 'Only this day, like 2025-03-01.' },
} as const;

function routeOf(session: string): string {
  return `sessions/${idOf('--session', session)}`;
}

function dayOf(typed?: string): string | undefined {
  if (typed === undefined || /^\d{4}-\d\d-\d\d$/.test(typed.trim())) return typed?.trim();
  throw new InputError(`--date takes a day like 2025-03-01, not "${typed}".`);
}

function* sessionLines({ sessions }: { sessions: SessionRow[] }): Iterable<string> {
  yield `${plural(sessions.length, 'session')}.`;
  for (const { id, subject, date, number, local } of sessions) {
    yield `  ${id}  ${subject} ${date} ${number}${local ? `  ${local.present} of ${local.listed} data sets in ${local.path}` : ''}`;
  }
}

/** Where ONE keeps it: under its lab and session, without the id that the server puts in its name. */
function dataSetOf({ data_url: address, file_size: bytes, hash }: Parts, out: string): DataSet {
  const url = URL.canParse(String(address)) ? new URL(String(address)) : undefined;
  const remote = decodeURIComponent(url?.pathname ?? '').replace(
    new RegExp(`\\.${UUID}(?=\\.[^/]*$)`),
    '',
  );
  const [inner] = /([^/]+\/Subjects\/)?[^/]+\/\d{4}-\d\d-\d\d\/\d{1,3}\/.+$/.exec(remote) ?? [];
  if (!url || !/^https?:$/.test(url.protocol) || !isPlainPath(inner)) {
    throw new InputError(
      `The server lists a data set at ${String(address)}, which is no session's file.`,
    );
  }
  const isHash = typeof hash === 'string' && /^([0-9a-f]{32}|[0-9a-f]{40})$/i.test(hash);
  return {
    url,
    path: join(out, inner),
    bytes: typeof bytes === 'number' ? bytes : undefined,
    hash: isHash ? hash.toLowerCase() : undefined,
  };
}

const cache = defineJob({
  name: 'alyx cache',
  title: "List a ONE Cache's Sessions",
  summary: 'List the sessions of a local ONE cache, and where their data sets are.',
  options: {
    path: {
      type: 'path',
      placeholder: 'DIR',
      pathKind: 'folder',
      positional: true,
      required: true,
      help: 'The folder with sessions.pqt and datasets.pqt.',
    },
    ...SEARCH,
  },
  async run({ path, subject, date }) {
    const day = dayOf(date);
    const sessions = await cachedSessions(
      path,
      (each) =>
        each.subject === (subject?.trim() ?? each.subject) && each.date === (day ?? each.date),
    );
    return { result: { sessions }, warnings: [] };
  },
  lines: sessionLines,
});

const search = defineJob({
  name: 'alyx sessions',
  title: 'Find Sessions on Alyx',
  summary: 'List the sessions that an Alyx server holds.',
  options: { ...SERVER, ...SEARCH },
  async run({ server, subject, date }, work) {
    const day = dayOf(date);
    const query = new URLSearchParams({
      ...(subject && { subject: subject.trim() }),
      ...(day && { date_range: `${day},${day}` }),
    });
    const found = await (await AlyxClient.connect(server, work)).list('sessions', query);
    const sessions = found.map((each) => ({
      id: String(each.id),
      subject: String(each.subject),
      date: String(each.start_time).slice(0, 10),
      number: Number(each.number),
    }));
    return { result: { sessions }, warnings: [] };
  },
  lines: sessionLines,
});

const fetchSession = defineJob({
  name: 'alyx fetch',
  title: 'Fetch a Session from Alyx',
  summary:
    "Download a session's data sets and check them. An interrupted download goes on where it stopped.",
  writes: true,
  options: {
    ...SERVER,
    ...SESSION,
    out: {
      type: 'path',
      placeholder: 'DIR',
      pathKind: 'folder',
      required: true,
      help: 'The root under which the session is laid out, as ONE does.',
    },
    datasets: {
      type: 'text',
      placeholder: 'LIST',
      default: '',
      help: 'Only those whose path holds one of these, like trials,spikes.times.',
    },
  },
  async run({ server, session, out, datasets }, work) {
    const [route, root] = [routeOf(session), resolve(out)];
    const { data_dataset_session_related: related } = await (
      await AlyxClient.connect(server, work)
    ).record(route);
    const words = datasets
      .split(',')
      .map((word) => word.trim().toLowerCase())
      .filter(Boolean);
    const isWanted = (path: string): boolean =>
      words.length === 0 || words.some((word) => path.toLowerCase().includes(word));
    const listed = Array.isArray(related) ? related.filter(isObject) : [];
    const wanted = listed
      .filter((each) => each.data_url)
      .map((each) => dataSetOf(each, root))
      .filter(({ path }) => isWanted(path.slice(root.length)));
    if (wanted.length === 0)
      throw new InputError(
        `None of the session's ${plural(listed.length, 'data set')} is wanted and can be downloaded.`,
      );
    let fetched = 0;
    for (const [at, dataSet] of wanted.entries()) {
      if (await download(dataSet, partOf(work, at / wanted.length, (at + 1) / wanted.length)))
        fetched++;
    }
    const doubts = {
      'The server has no checksum for': wanted.filter(({ hash }) => !hash).map(({ path }) => path),
      'The server has no address for': listed
        .filter((each) => !each.data_url)
        .map(({ name }) => String(name))
        .filter(isWanted),
    };
    const warnings = Object.entries(doubts).flatMap(([cause, names]) =>
      names.length > 0 ? [`${cause} ${listSome(names, 3)}.`] : [],
    );
    const files = wanted.map(({ path }) => path);
    return { result: { files, fetched }, warnings, outputs: files };
  },
  lines: ({ files, fetched }) => [
    `Fetched ${fetched} of ${plural(files.length, 'data set')}; the rest were there.`,
    ...files.map((file) => `  ${file}`),
  ],
});

const postQc = defineJob({
  name: 'alyx post-qc',
  title: 'Post a QC Outcome to Alyx',
  summary:
    "Add a saved report's outcomes to a session on Alyx. The session's own outcome only ever gets worse.",
  writes: true,
  options: {
    path: {
      type: 'path',
      placeholder: 'REPORT',
      pathKind: 'file',
      positional: true,
      required: true,
      help: 'A saved .qc.json.',
    },
    ...SERVER,
    ...SESSION,
  },
  async run({ path, server, session }, work) {
    const report = readJson(path) as Partial<QcReport> | null;
    if (report?.format !== QC_FORMAT || !report.checks || !report.subject || !report.outcome)
      throw new InputError(`${path}: not a QC report. Save one with \`qc --out\`.`);
    const [route, client] = [routeOf(session), await AlyxClient.connect(server, work)];
    const before = await client.record(route);
    // Keys that start with an underscore do not count towards Alyx's outcome.
    const { kind, name } = report.subject;
    const own = kind === 'session' ? 'headstage_session' : `headstage_${kind}_${name}`;
    const checks = Object.fromEntries(
      report.checks.map((check) => [`_${own}_${check.name}`, check.value ?? check.outcome]),
    );
    const extended = {
      ...(isObject(before.extended_qc) && before.extended_qc),
      [own]: report.outcome,
      ...checks,
    };
    const earlier = typeof before.qc === 'string' ? before.qc : 'NOT_SET';
    const isWorse =
      ALYX_OUTCOMES.includes(earlier) &&
      ALYX_OUTCOMES.indexOf(report.outcome) > ALYX_OUTCOMES.indexOf(earlier);
    await client.record(route, { extended_qc: extended, ...(isWorse && { qc: report.outcome }) });
    return {
      result: { posted: report.outcome, session: isWorse ? report.outcome : earlier },
      warnings: [],
    };
  },
  lines: ({ posted, session }) => [`Posted ${posted}. The session's outcome is ${session}.`],
});

export const ALYX_JOBS = [cache, search, fetchSession, postQc, postAlignment];
