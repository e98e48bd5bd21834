import type { Vector } from '../../src/model/atlasGeometry';
import { MAPPING_NAMES, type MappingName } from '../../src/model/atlasRegions';
import { button, type Choice } from '../shared/controls';
import { element } from '../shared/dom';
import { AXIS_LABELS } from './captions';
import { group, listPart, numberPart, type Part } from './fields';
import { host } from './host';
import type { Layout, Paint, Store } from './store';

const LAYOUTS: Record<Layout, string> = {
  slices: 'Slices',
  probe: 'Along the probe',
  maps: 'Top and flat maps',
  alignment: 'Alignment',
};
const PAINTS: Record<Paint, string> = {
  regions: 'Regions',
  template: 'Template',
  boundaries: 'Boundaries',
  values: 'Values',
};

export function toolbarOf(store: Store, savePicture: () => void): Part {
  const layout = listPart('Layout', () => Object.entries(LAYOUTS), {
    get: () => store.choices.layout,
    set: (value) => {
      const tab = value === 'alignment' ? 'align' : store.choices.tab;
      store.choose({ layout: value as Layout, enlarged: undefined, tab });
    },
  });
  layout.root.classList.add('wide');
  const paint = listPart('Show', () => Object.entries(PAINTS), {
    get: () => store.choices.paint,
    set: (value) => store.choose({ paint: value as Paint }),
  });
  const titleOf = (name: MappingName): string =>
    name === 'allen' ? 'All regions' : name[0].toUpperCase() + name.slice(1);
  const mappings = (): Choice[] =>
    MAPPING_NAMES.filter((name) => store.atlas.mappings[name]).map((name) => [name, titleOf(name)]);
  const mapping = listPart('Mapping', mappings, {
    get: () => (store.mapping ? store.choices.mapping : 'allen'),
    set: (value) => store.choose({ mapping: value as MappingName }),
  });
  const cursor = AXIS_LABELS.flatMap((label, axis) => [
    element('span', {}, label),
    numberPart(
      store,
      `Cursor ${label} (µm)`,
      {
        get: () => store.choices.cursor[axis],
        set: (um) => store.choose({ cursor: store.choices.cursor.with(axis, um) as Vector }),
      },
      0,
    ),
  ]);
  const buttons = [
    button('PNG', 'Save the pictures as PNG', savePicture),
    button('JSON', "Show the plan's text", () => host.postMessage({ type: 'showText' })),
  ];
  const groups = [[layout, paint, mapping], [...cursor, element('span', {}, 'µm')], buttons];
  return group(
    groups.map((parts) => group(parts, { class: 'group' })),
    { class: 'toolbar' },
  );
}
