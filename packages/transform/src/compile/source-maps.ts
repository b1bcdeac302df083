import remapping, { type EncodedSourceMap } from '@jridgewell/remapping'
import type { SourceMap } from '../transform.ts'

/** Code, and the maps of the steps that made it, latest first. */
export interface MappedCode {
  code: string
  maps: { mappings: string }[]
}

/** One map from the last step's code back to the source. */
export function composeMaps({ maps }: MappedCode, source: string): SourceMap {
  const [first] = maps
  const composed =
    maps.length > 1 ? (remapping(maps as EncodedSourceMap[], () => null) as EncodedSourceMap) : first
  return { version: 3, names: [], sourcesContent: [], ...composed, sources: [source] } as SourceMap
}

export function withFirstLine(line: string, { code, maps: [latest, ...earlier] }: MappedCode): MappedCode {
  return {
    code: `${line}\n${code.replace(/^#!/, '//')}`,
    maps: latest ? [{ ...latest, mappings: `;${latest.mappings}` }, ...earlier] : [],
  }
}

export function withInlineMap(code: string, map: SourceMap): string {
  const data = Buffer.from(JSON.stringify(map)).toString('base64')
  // In two pieces, so that tools don't take this line for this file's own map.
  return `${code}\n//# source${'MappingURL'}=data:application/json;base64,${data}\n`
}

/** Splits what `withInlineMap`, or a compiler, has joined. */
export function readInlineMap(text: string): { code: string; map: SourceMap } | undefined {
  const found = /\r?\n\/\/# sourceMappingURL=data:application\/json;base64,([\w+/=]+)\s*$/.exec(text)
  if (!found?.[1]) return undefined
  return { code: text.slice(0, found.index), map: JSON.parse(Buffer.from(found[1], 'base64').toString()) }
}
