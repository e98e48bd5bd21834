// Channel maps: which named signal is on which input of the DAQ.
import { messageOf } from '../../model/errors';
import { parseJson } from '../../model/json';
import { parseYaml } from './parse';
import { nearest } from './spelling';
import { entriesOf, entryOf, type Finding, isEmpty, nodeAt, textAt, type TreeNode } from './tree';

export const WIRING_NAME = /wiring\.json$/i;

export interface Channel {
  name: string;
  channel: number;
  pin: string;
}

const DIGITAL = 'SYNC_WIRING_DIGITAL';
const ANALOG = 'SYNC_WIRING_ANALOG';
const SECTIONS = ['SYSTEM', DIGITAL, ANALOG];
const FIRST_ANALOG_CHANNEL = 16;
const PINS_3A = 24;

/** What a 3B rig is taken to have when there is no wiring file. */
export const DEFAULT_CHANNELS: Channel[] = [
  ...['left_camera', 'right_camera', 'body_camera', 'imec_sync', 'frame2ttl']
    .concat('rotary_encoder_0', 'rotary_encoder_1', 'audio')
    .map((name, line) => ({ name, channel: line, pin: `P0.${line}` })),
  ...['bpod', 'laser', 'laser_ttl'].map((name, input) => ({
    name,
    channel: FIRST_ANALOG_CHANNEL + input,
    pin: `AI${input}`,
  })),
];

function channelOfPin(pin: string, section: string, system: string): number | 'ground' | undefined {
  if (section === ANALOG) {
    return /^AI\d+$/i.test(pin) ? FIRST_ANALOG_CHANNEL + Number(pin.slice(2)) : undefined;
  }
  if (system !== '3A') return /^(P0\.|DI\D)\d+$/i.test(pin) ? Number(pin.slice(3)) : undefined;
  const number = /^pin\d\d$/i.test(pin) ? Number(pin.slice(3)) : 0;
  if (number < 1 || number > PINS_3A) return undefined;
  // The connector has four signals and then a ground, four times over.
  return number % 5 === 0 || number > 20 ? 'ground' : number - 1 - Math.floor(number / 5);
}

function jsonFault(text: string): Finding | undefined {
  try {
    parseJson(text);
    return undefined;
  } catch (error) {
    const start = Number(/position (\d+)/.exec(messageOf(error))?.[1] ?? 0);
    const message = 'This is not valid JSON. Check the commas, quotes and brackets.';
    return { span: { start, end: start + 1 }, severity: 'error', origin: 'syntax', message };
  }
}

function readSection(root: TreeNode, section: string, wiring: Wiring): void {
  const system = textAt(root, 'SYSTEM')?.toUpperCase() ?? '';
  const node = nodeAt(root, [section]);
  const report = (span: TreeNode, message: string): void =>
    void wiring.findings.push({ span, severity: 'error', message });
  if (node && node.kind !== 'map' && !isEmpty(node))
    report(node, `${section} must map pins to names.`);
  for (const { key: pin, keyNode, node: value } of entriesOf(node)) {
    const channel = channelOfPin(pin.trim(), section, system);
    const name = textAt(value);
    if (channel === undefined) {
      const example = section === ANALOG ? 'AI0' : system === '3A' ? 'pin01' : 'P0.0';
      report(keyNode, `"${pin}" is not a pin of this system. Write it like ${example}.`);
    } else if (name === undefined) {
      const message = `${pin} has no name, and is passed over.`;
      wiring.findings.push({ span: value, severity: 'warning', message });
    } else if (channel !== 'ground') {
      const earlier = wiring.channels.findIndex((each) => each.name === name);
      if (earlier >= 0) {
        const [lost] = wiring.channels.splice(earlier, 1);
        const message = `"${name}" is also on ${lost.pin}. Only ${pin} is used.`;
        wiring.findings.push({ span: value, severity: 'warning', message });
      }
      wiring.channels.push({ name, channel, pin });
    }
  }
}

export interface Wiring {
  channels: Channel[];
  findings: Finding[];
}

export function parseWiring(text: string): Wiring {
  const fault = jsonFault(text);
  if (fault) return { channels: [], findings: [fault] };
  // JSON is YAML, and that parser keeps places and notices a repeated pin.
  const { root, findings } = parseYaml(text);
  const wiring: Wiring = { channels: [], findings };
  if (!root) return wiring;
  for (const { key, keyNode } of entriesOf(root)) {
    const meant = nearest(key, SECTIONS);
    const message = `Unknown key "${key}". Did you mean "${meant}"?`;
    if (meant) findings.push({ span: keyNode, severity: 'error', message });
  }
  for (const key of ['SYSTEM', DIGITAL].filter((each) => !entryOf(root, each))) {
    const span = { start: root.start, end: root.start + 1 };
    findings.push({ span, severity: 'error', message: `There is no "${key}". Add it.` });
  }
  for (const section of [DIGITAL, ANALOG]) readSection(root, section, wiring);
  return wiring;
}

/** The inputs in a Timeline meta file, where a channel is a column counted from 1. */
export function parseTimelineInputs(text: string): Wiring {
  const fault = jsonFault(text);
  if (fault) return { channels: [], findings: [fault] };
  const meta = parseJson(text) as { inputs?: unknown } | null;
  const inputs = [meta?.inputs].flat() as (Record<string, unknown> | null | undefined)[];
  const channels = inputs.flatMap((input) => {
    const { name, arrayColumn, daqChannelID } = input ?? {};
    if (typeof name !== 'string' || typeof arrayColumn !== 'number') return [];
    const pin = typeof daqChannelID === 'string' ? daqChannelID : 'column';
    return [{ name, channel: arrayColumn, pin }];
  });
  return { channels, findings: [] };
}
