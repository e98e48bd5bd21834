// Writes what follows from the job definitions: commands, menus and the task type in package.json,
// and the reference page. `npm run generate` updates them; a unit test holds them in step.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import { JOBS } from '../src/jobs';
import { commandIdOf, flagOf, type Job, type OptionSpec } from '../src/jobs/job';
import type { ItemKind } from '../src/model/inventory';
import { ROOT } from './shell.mjs';

interface Contribution {
  command?: string;
}

interface Manifest {
  contributes: {
    commands: Contribution[];
    menus: Record<string, Contribution[] | undefined>;
    taskDefinitions: object[];
  };
}

const EXPLORER_CONDITIONS: Record<ItemKind, string> = {
  session: 'explorerResourceIsFolder',
  sorting:
    'explorerResourceIsFolder || resourceFilename =~ /^params\\.py$|^spikes?[._](times|clusters).*\\.npy$|\\.clu(\\.\\d+)?$|\\.cmt[re]$/i',
  description:
    'resourceFilename =~ /^_ibl_experiment\\.description.*\\.ya?ml$|@.+\\.ya?ml$|\\.wiring\\.json$/i',
  recording:
    'resourceFilename =~ /\\.(rh[ds]|int|c?bin|meta|cm[ct][re]|h5|raw|spk|dat|oebin|continuous|openephys|nwb|tdms)$|(spike_list|electrode_burst_list|neuralMetrics)\\.csv$/i',
  cochlea: 'resourceFilename =~ /\\.aedat$/i',
  fish: 'resourceFilename =~ /_metadata\\.json$|_(behavior|stimulus)_log\\.\\w+$/i',
  result: 'resourceFilename =~ /\\.qc\\.json$/i',
};

const JSON_TYPES = {
  text: 'string',
  path: 'string',
  paths: ['array', 'string'],
  flag: 'boolean',
  count: 'integer',
  number: 'number',
};

function helpOf(spec: OptionSpec): string {
  return spec.default ? `${spec.help} ${spec.default} by default.` : spec.help;
}

/** Options of one name share a property, which says what it means to each job. */
function taskProperties(): Record<string, object> {
  const names = [...new Set(JOBS.flatMap((job) => Object.keys(job.options)))];
  const entries = names.map((name): [string, object] => {
    const uses = JOBS.filter((job) => name in job.options).map((job) => ({
      job,
      spec: job.options[name],
    }));
    const helps = [...new Set(uses.map(({ spec }) => helpOf(spec)))].map((help) => {
      const jobs = uses.filter(({ spec }) => helpOf(spec) === help).map(({ job }) => job.name);
      return `${jobs.join(', ')}: ${help}`;
    });
    const types = [...new Set(uses.flatMap(({ spec }) => JSON_TYPES[spec.type]))];
    const choices =
      uses.every(({ spec }) => spec.choices) && uses.flatMap(({ spec }) => spec.choices);
    const values = choices ? { enum: [...new Set(choices)] } : {};
    return [
      name,
      { type: types.length === 1 ? types[0] : types, description: helps.join('\n'), ...values },
    ];
  });
  const job = {
    type: 'string',
    description: 'The job to run.',
    enum: JOBS.map((each) => each.name),
    enumDescriptions: JOBS.map((each) => each.summary),
  };
  return { job, ...Object.fromEntries(entries) };
}

function manifest(): string {
  const whole = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')) as Manifest;
  const { contributes } = whole;
  const withJobs = (list: Contribution[] | undefined, made: object[]): object[] => [
    ...(list ?? []).filter(({ command }) => !JOBS.some((job) => commandIdOf(job.name) === command)),
    ...made,
  ];
  const menuItems = (condition: (kind: ItemKind, names?: string) => string): object[] =>
    JOBS.flatMap(({ name, takes = [], onlyFiles }, index) => {
      const conditions = takes.map((kind) =>
        condition(kind, kind === 'recording' ? onlyFiles?.source : undefined),
      );
      const when = [...new Set(conditions)].join(' || ');
      return when ? [{ command: commandIdOf(name), when, group: `jobs@${index}` }] : [];
    });
  contributes.commands = withJobs(
    contributes.commands,
    JOBS.map(({ name, title }) => ({
      command: commandIdOf(name),
      title: `${title}...`,
      category: 'Headstage',
    })),
  );
  const { menus } = contributes;
  menus['headstage.explorer'] = withJobs(
    menus['headstage.explorer'],
    menuItems(
      (kind, names) =>
        EXPLORER_CONDITIONS[kind] + (names ? ` && resourceFilename =~ /${names}/i` : ''),
    ),
  );
  menus['view/item/context'] = withJobs(
    menus['view/item/context'],
    menuItems(
      (kind, names = '') => `view == headstage.workspace && viewItem =~ /^${kind} .*${names}/i`,
    ),
  );
  contributes.taskDefinitions = [
    { type: 'headstage', required: ['job'], properties: taskProperties() },
  ];
  return JSON.stringify(whole, null, 2);
}

function usageOf(name: string, spec: OptionSpec): string {
  const value = (spec.placeholder ?? name.toUpperCase()) + (spec.type === 'paths' ? '...' : '');
  if (spec.positional) return value;
  return spec.type === 'flag' ? flagOf(name) : `${flagOf(name)} ${value}`;
}

function referenceFor({ name, title, summary, options }: Job): string {
  const specs = Object.entries(options);
  const required = specs.filter(([, spec]) => spec.required).map((each) => usageOf(...each));
  return [
    `## ${name}\n\n${summary}\n`,
    `\`${['headstage', name, ...required].join(' ')}\`, or **Headstage: ${title}** (\`${commandIdOf(name)}\`).\n`,
    '| Command line | Task | Meaning |\n|-|-|-|',
    ...specs.map(
      ([key, spec]) =>
        `| \`${usageOf(key, spec)}\` | \`${key}\` | ${helpOf(spec).replaceAll('|', '\\|')} |`,
    ),
  ].join('\n');
}

function reference(): string {
  const opening =
    '# Job reference\n\nMade from the job definitions by `npm run generate`. ' +
    '[Running jobs](jobs.md) covers what they share.';
  return [opening, ...JOBS.map(referenceFor)].join('\n\n');
}

/** The files' right contents, by path. */
export async function generatedFiles(): Promise<Map<string, string>> {
  const files = new Map<string, string>();
  for (const [name, text] of [
    ['package.json', manifest()],
    ['docs/reference.md', reference()],
  ]) {
    const filepath = join(ROOT, name);
    files.set(filepath, await format(text, { ...(await resolveConfig(filepath)), filepath }));
  }
  return files;
}

if (process.argv.includes('--write')) {
  void generatedFiles().then((files) => files.forEach((text, path) => writeFileSync(path, text)));
}
