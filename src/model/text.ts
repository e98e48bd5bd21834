// Numbers and names as people type and read them.

/** A decimal number with a point or a comma; NaN for anything else, the empty text included. */
export function parseDecimal(text: string): number {
  const trimmed = text.trim();
  const isDecimal = /^[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?$/i.test(trimmed);
  return isDecimal ? Number(trimmed.replace(',', '.')) : NaN;
}

/** Rounds to significant digits and drops trailing zeros. */
export function significant(value: number, digits: number): number {
  return Number(value.toPrecision(digits));
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** The first few names, and how many more there are. */
export function listSome(names: readonly string[], most = 8): string {
  const rest = names.length > most ? ` and ${names.length - most} more` : '';
  return names.slice(0, most).join(', ') + rest;
}

/** Orders A2 before A10. */
export function compareNaturally(first: string, second: string): number {
  const key = (name: string): string =>
    name.toLowerCase().replace(/\d+/g, (digits) => digits.padStart(16, '0'));
  const [a, b] = [key(first), key(second)];
  return a < b ? -1 : Number(a > b);
}

/** Numbers repeated names, so that each can be asked for: a, a (2), a (3). */
export function withUniqueNames<T extends { name: string }>(items: T[]): T[] {
  const taken = new Set<string>();
  const repeats = new Map<string, number>();
  return items.map((item) => {
    let name = item.name;
    while (taken.has(name)) {
      const repeat = (repeats.get(item.name) ?? 1) + 1;
      repeats.set(item.name, repeat);
      name = `${item.name} (${repeat})`;
    }
    taken.add(name);
    return { ...item, name };
  });
}

/** Text from a file must not reach a terminal as a control sequence. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, (character) => (/\s/.test(character) ? ' ' : '\ufffd'));
}
