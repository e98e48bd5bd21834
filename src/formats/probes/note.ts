// The sidecar's `probe` note: where each channel's site is, resolved once and for all.
import { isObject } from '../../model/json';
import { CONTACT_SHAPES, type ContactSize, DEFAULT_SIZE, type Point } from '../../model/probe';
import type { Channel } from '../../model/stream';
import { sidecarFault } from '../sidecar';
import type { NoteReader } from '../streamNotes';
import { pointsIn, textIn } from './probeinterface';

export interface NotedSite extends Partial<ContactSize> {
  x: number;
  y: number;
  shank: number;
  id?: string;
  used?: boolean;
}

export interface ProbeNote {
  name: string;
  wiring: string;
  outline?: Point[];
  /** By channel name. A channel that is not listed has no site. */
  sites: Record<string, NotedSite>;
}

function isSite(site: unknown): site is NotedSite {
  if (!isObject(site)) return false;
  const { x, y, shank, used = true, width = 0, height = 0, shape = 'circle' } = site;
  const isPlaced = [x, y, width, height].every(Number.isFinite) && Number.isInteger(shank);
  return isPlaced && typeof used === 'boolean' && CONTACT_SHAPES.some((each) => each === shape);
}

export const readProbeNote: NoteReader = (stream, note, path) => {
  if (!isObject(note) || !isObject(note.sites))
    throw sidecarFault(path, '"probe" must hold "sites"');
  const names = new Set(stream.channels.map((channel) => channel.name));
  const sites = new Map<string, NotedSite>();
  for (const [name, site] of Object.entries(note.sites)) {
    if (!names.has(name))
      throw sidecarFault(path, `"probe" names ${name}, which ${stream.name} does not have`);
    if (!isSite(site))
      throw sidecarFault(
        path,
        `the site of ${name} needs numbers x, y and shank, and a valid shape`,
      );
    sites.set(name, site);
  }
  const channels = stream.channels.map((channel): Channel => {
    const site = sites.get(channel.name);
    const used = site && site.used !== false ? channel.used : false;
    return { ...channel, x: site?.x, y: site?.y, shank: site?.shank, used };
  });
  const contacts = stream.channels.map(({ name }) => {
    const { shape, width, height, id } = { ...DEFAULT_SIZE, ...sites.get(name) };
    return { shape, width, height, id: textIn(id) };
  });
  const outline = note.outline ? pointsIn(path, 'outline', note.outline, 2) : undefined;
  const attachedProbe = {
    name: textIn(note.name) ?? 'probe',
    wiring: textIn(note.wiring) ?? '',
    outline,
    contacts,
  };
  return { ...stream, channels, attachedProbe };
};
