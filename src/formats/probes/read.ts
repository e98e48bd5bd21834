// Finds a probe by its file, its folder or its name.
import { existsSync } from 'node:fs';
import { basename, dirname, extname, parse } from 'node:path';
import { InputError, UnknownFormatError } from '../../model/errors';
import { isObject } from '../../model/json';
import type { ProbeGroup } from '../../model/probe';
import { explainFileError, fileFinder, fileSize, listFolder, readHead } from '../containers/files';
import { hasHdf5Signature } from '../containers/hdf5Superblock';
import { readJson } from '../containers/json';
import { isMatFile } from '../containers/mat';
import { readTable } from '../containers/table';
import { isZarrGroup } from '../containers/zarr';
import { fromKilosortJson, readChanMap } from './chanMap';
import { checkedGroup } from './checks';
import { readZarrProbe } from './columns';
import { builtInProbe, ownFile } from './library';
import { readMearec } from './mearec';
import { readImro } from './neuropixels';
import { isSiteMap, readPinpoint, SITE_MAP } from './pinpoint';
import { readPrb } from './prb';
import { fromProbeinterface } from './probeinterface';
import { BIDS_FILE, readBids, readProbeTable } from './tables';

const KNOWN =
  'Headstage reads probeinterface JSON and Zarr, .prb, Kilosort maps, CSV, BIDS, IMRO, Pinpoint folders, MEArec files and recordings that place their sites.';

export interface ProbeSearch {
  /** Where to start looking for a lab's own library. */
  folders: string[];
  /** Reads the probe of a recording, for what is no probe file. */
  ofRecording(path: string): Promise<ProbeGroup>;
}

function readFolder(path: string): ProbeGroup | undefined {
  const { name } = parse(path);
  if (isZarrGroup(path)) return readZarrProbe(path, name);
  const siteMap = fileFinder(path)(SITE_MAP);
  if (siteMap) return readPinpoint(siteMap);
  const tables = listFolder(path).filter((entry) =>
    /(contacts|electrodes)\.tsv$/i.test(entry.name),
  );
  if (tables.length > 1)
    throw new InputError(`${path}: it holds ${tables.length} tables of contacts. Name one.`);
  return tables.length > 0 ? readBids(tables[0].path, name) : undefined;
}

async function readFile(path: string): Promise<ProbeGroup | undefined> {
  const [{ name }, ending, head] = [parse(path), extname(path).toLowerCase(), readHead(path)];
  if (/^(metadata\.json|model\.obj|zarr\.json|\.zgroup)$/i.test(basename(path)))
    return readFolder(dirname(path));
  if (isMatFile(head) || ending === '.mat') return readChanMap(path, name);
  if (hasHdf5Signature(head)) return readMearec(path, name);
  if (ending === '.prb' || ending === '.py') return readPrb(path, name);
  if (ending === '.imro') return readImro(path);
  if (BIDS_FILE.test(path)) return readBids(path, name);
  if (['.csv', '.tsv', '.txt'].includes(ending)) {
    return isSiteMap(readTable(path, ['x'])) ? readPinpoint(path) : readProbeTable(path, name);
  }
  const stored = ending === '.json' && readJson(path);
  if (!isObject(stored)) return undefined;
  if ('chanMap' in stored) return fromKilosortJson(path, stored, name);
  return 'probes' in stored ? fromProbeinterface(path, stored, name) : undefined;
}

async function readPath(path: string, search: ProbeSearch): Promise<ProbeGroup> {
  const group = fileSize(path) === undefined ? readFolder(path) : await readFile(path);
  if (group) return checkedGroup(path, group);
  return search.ofRecording(path).catch((error: unknown) => {
    throw error instanceof UnknownFormatError
      ? new UnknownFormatError(`${path}: not a probe. ${KNOWN}`)
      : error;
  });
}

/** Editors and tasks make every path absolute, so a name may come with a folder before it. */
export async function findProbe(pathOrName: string, search: ProbeSearch): Promise<ProbeGroup> {
  try {
    const name = basename(pathOrName);
    const path = existsSync(pathOrName)
      ? pathOrName
      : ownFile('probes', name, [dirname(pathOrName), ...search.folders]);
    if (path) return await readPath(path, search);
    const probe = builtInProbe(name);
    if (probe) return { probes: [probe], warnings: [] };
    throw new InputError(
      `${pathOrName}: no such file, and no probe of that name. \`headstage list-probes\` lists the names.`,
    );
  } catch (error) {
    throw explainFileError(error);
  }
}
