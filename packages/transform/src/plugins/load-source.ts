import { withInlineMap } from '../compile/source-maps.ts'
import { readText } from '../project/read-text.ts'
import { TYPESCRIPT_FILE } from '../source/file-kinds.ts'
import type { TransformResult, WireOptions } from '../transform.ts'
import { transformWatched } from './watched.ts'

export type Language = 'js' | 'jsx' | 'ts' | 'tsx'

/** For tools whose plugins load a file themselves, and hand back its text with the map inside. */
export function loadSource(
  path: string,
  options: WireOptions,
  watch: (file: string) => void = () => {},
): { contents: string; loader: Language; result?: TransformResult } {
  const code = readText(path)
  const result = transformWatched(code, path, options, watch)
  const loader = `${TYPESCRIPT_FILE.test(path) ? 'ts' : 'js'}${path.endsWith('x') ? 'x' : ''}` as const
  return { contents: result ? withInlineMap(result.code, result.map) : code, loader, result }
}
