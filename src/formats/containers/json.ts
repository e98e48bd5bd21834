import { InputError, messageOf } from '../../model/errors';
import { parsePythonJson } from '../../model/json';
import { readText } from './files';

/** Python writes NaN and Infinity, which JSON lacks: they come as null. */
export function readJson(path: string, text = readText(path)): unknown {
  try {
    return parsePythonJson(text);
  } catch (error) {
    throw new InputError(`${path}: it is not JSON (${messageOf(error)}). Correct the file.`);
  }
}
