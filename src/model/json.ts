// JSON from files. Whatever copies or prints a value recurses, so its depth is checked first.
import { MAX_NESTING } from './limits';

const [QUOTE, BACKSLASH, ...BRACKETS] = [...'"\\[{]}'].map((sign) => sign.charCodeAt(0));
const [OPEN_LIST, OPEN_OBJECT, CLOSE_LIST, CLOSE_OBJECT] = BRACKETS;
/** A string that never ends is matched too, or each quote in it would start another search. */
const STRING_OR_NON_FINITE = /"[^"\\]*(?:\\.[^"\\]*)*"?|NaN|-?Infinity/g;

function checkNesting(text: string): void {
  for (let at = 0, depth = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === QUOTE) {
      for (at++; at < text.length && text.charCodeAt(at) !== QUOTE; at++) {
        if (text.charCodeAt(at) === BACKSLASH) at++;
      }
    } else if (code === CLOSE_LIST || code === CLOSE_OBJECT) {
      depth--;
    } else if ((code === OPEN_LIST || code === OPEN_OBJECT) && ++depth > MAX_NESTING) {
      throw new SyntaxError(`it is nested past the limit of ${MAX_NESTING} levels`);
    }
  }
}

export function parseJson(text: string): unknown {
  checkNesting(text);
  return JSON.parse(text);
}

/** Python writes NaN and Infinity, which JSON lacks: they come as null. */
export function parsePythonJson(text: string): unknown {
  if (!/NaN|Infinity/.test(text)) return parseJson(text);
  return parseJson(text.replace(STRING_OR_NON_FINITE, (word) => (word[0] === '"' ? word : 'null')));
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function isString(value: unknown): value is string {
  return typeof value === 'string';
}
