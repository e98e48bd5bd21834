export type JsonObject = Record<string, unknown>;

/** Finds keys in any letter case and with stray spaces. Null counts as absent. */
export function fieldsOf(object: JsonObject): (key: string) => unknown {
  let loose: Map<string, unknown> | undefined;
  const plain = (key: string): string => key.trim().toLowerCase();
  return (key) => {
    if (Object.hasOwn(object, key)) return object[key] ?? undefined;
    loose ??= new Map(Object.entries(object).map(([name, value]) => [plain(name), value]));
    return loose.get(plain(key)) ?? undefined;
  };
}

/** A value in a message. */
export function quoted(value: unknown): string {
  return (JSON.stringify(value) ?? 'nothing').slice(0, 40);
}
