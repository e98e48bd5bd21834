// probeinterface's JSON: https://probeinterface.readthedocs.io/en/main/format_spec.html
import { isObject } from '../../model/json';
import {
  axesOf,
  type Contact,
  type Layer,
  type Point,
  positionOf,
  type Probe,
  type ProbeGroup,
} from '../../model/probe';
import { type Parts } from '../sidecar';
import { channelOrNone, micrometresPer, probeFault, sizeFields, sizeOf } from './checks';

const WRITTEN_VERSION = '0.3.2';

export function textIn(value: unknown): string | undefined {
  return (typeof value === 'string' || typeof value === 'number') && value !== ''
    ? String(value)
    : undefined;
}

export function namesIn(
  annotations: Parts,
  fallback: string,
): Pick<Probe, 'name' | 'manufacturer' | 'annotations'> {
  const name = textIn(annotations.model_name) ?? textIn(annotations.name) ?? fallback;
  return { name, manufacturer: textIn(annotations.manufacturer), annotations };
}

export function annotationsOf({ annotations, name, manufacturer = '' }: Probe): Parts {
  return { ...annotations, model_name: name, manufacturer };
}

export function pointsIn(
  path: string,
  key: string,
  value: unknown,
  dimensions: number,
  scale = 1,
): Point[] {
  const isPoint = (point: unknown): point is Point =>
    Array.isArray(point) && point.length === dimensions && point.every(Number.isFinite);
  if (!Array.isArray(value) || !value.every(isPoint))
    throw probeFault(path, `${key} must list points of ${dimensions} numbers`);
  return value.map((point) => point.map((part) => part * scale));
}

const LAYER_PREFIX = 'layer_';

/** Layers travel as annotations of 0 and 1. */
export function contactAnnotationsOf({
  contacts,
  layers = [],
  contactAnnotations,
}: Probe): Record<string, unknown[]> {
  const flags = layers.map((layer): [string, number[]] => {
    const members = new Set(layer.contacts);
    return [LAYER_PREFIX + layer.name, contacts.map((_, index) => Number(members.has(index)))];
  });
  return { ...contactAnnotations, ...Object.fromEntries(flags) };
}

export function splitAnnotations(
  all: [string, unknown[]][],
): Pick<Probe, 'layers' | 'contactAnnotations'> {
  const isLayer = ([name, values]: [string, unknown[]]): boolean =>
    name.startsWith(LAYER_PREFIX) && values.every((value) => value === 0 || value === 1);
  const layers = all.filter(isLayer).map(([name, values]): Layer => ({
    name: name.slice(LAYER_PREFIX.length),
    contacts: [...values.keys()].filter((index) => values[index]),
  }));
  return { layers, contactAnnotations: Object.fromEntries(all.filter((each) => !isLayer(each))) };
}

function probeIn(path: string, stored: unknown, fallbackName: string): Probe {
  if (!isObject(stored)) throw probeFault(path, 'a probe must be an object');
  const dimensions = stored.ndim ?? 2;
  if (dimensions !== 2 && dimensions !== 3) throw probeFault(path, 'ndim must be 2 or 3');
  const scale = micrometresPer(path, textIn(stored.si_units));
  const positions = pointsIn(
    path,
    'contact_positions',
    stored.contact_positions,
    dimensions,
    scale,
  );
  const perContact = (key: string, owner = stored): unknown[] => {
    const values = owner[key] ?? positions.map(() => undefined);
    if (Array.isArray(values) && values.length === positions.length) return values;
    const count = Array.isArray(values) ? values.length : 'no';
    throw probeFault(path, `${key} has ${count} values for ${positions.length} contacts`);
  };
  const [shapes, sizes, axes, ids, shanks, sides, channels] = [
    'contact_shapes',
    'contact_shape_params',
    'contact_plane_axes',
    'contact_ids',
    'shank_ids',
    'contact_sides',
    'device_channel_indices',
  ].map((key) => perContact(key));
  const contacts = positions.map(([x, y, z], at): Contact => ({
    x,
    y,
    z,
    ...sizeOf(path, textIn(shapes[at]), sizes[at] ?? {}, scale),
    axes: axes[at] ? pointsIn(path, 'contact_plane_axes', axes[at], dimensions) : undefined,
    id: textIn(ids[at]),
    shank: textIn(shanks[at]),
    side: textIn(sides[at]),
    channel: channelOrNone((channels[at] ?? undefined) as number | undefined),
  }));
  if (contacts.some((contact) => contact.axes && contact.axes.length !== 2))
    throw probeFault(path, 'contact_plane_axes must give two axes a contact');
  const { probe_planar_contour: contour, annotations, contact_annotations: notes } = stored;
  return {
    ...namesIn(isObject(annotations) ? annotations : {}, fallbackName),
    ...splitAnnotations(
      isObject(notes) ? Object.keys(notes).map((key) => [key, perContact(key, notes)]) : [],
    ),
    dimensions,
    contacts,
    outline: contour
      ? pointsIn(path, 'probe_planar_contour', contour, dimensions, scale)
      : undefined,
  };
}

export function fromProbeinterface(path: string, { probes }: Parts, name: string): ProbeGroup {
  if (!Array.isArray(probes)) throw probeFault(path, '"probes" must be a list');
  return { probes: probes.map((probe) => probeIn(path, probe, name)), warnings: [] };
}

function storedProbe(probe: Probe): Parts {
  const { contacts, dimensions } = probe;
  const ifAny = <T>(pick: (contact: Contact) => T | undefined, missing: T): T[] | undefined =>
    contacts.some((contact) => pick(contact) !== undefined)
      ? contacts.map((contact) => pick(contact) ?? missing)
      : undefined;
  return {
    ndim: dimensions,
    si_units: 'um',
    annotations: annotationsOf(probe),
    contact_annotations: contactAnnotationsOf(probe),
    contact_positions: contacts.map((contact) => positionOf(contact, dimensions)),
    contact_plane_axes: contacts.map((contact) => axesOf(contact, dimensions)),
    contact_shapes: contacts.map((contact) => contact.shape),
    contact_shape_params: contacts.map(sizeFields),
    probe_planar_contour: probe.outline,
    device_channel_indices: ifAny((contact) => contact.channel, -1),
    contact_ids: ifAny((contact) => contact.id, ''),
    shank_ids: ifAny((contact) => contact.shank, ''),
    contact_sides: ifAny((contact) => contact.side, 'front'),
  };
}

export function probeinterfaceText({ probes }: ProbeGroup): string {
  const stored = {
    specification: 'probeinterface',
    version: WRITTEN_VERSION,
    probes: probes.map(storedProbe),
  };
  return `${JSON.stringify(stored, null, 2)}\n`;
}
