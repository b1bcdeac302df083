import { mkdir, writeFile } from 'node:fs/promises'
import { basename, dirname, extname } from 'node:path'
import { describeGraph, type GraphDescription } from '@wireup/core'
import { UsageError } from '../explain.ts'
import { toDot } from '../formats/dot.ts'
import { toHtml } from '../formats/html.ts'
import { toJson } from '../formats/json.ts'
import { toMermaid } from '../formats/mermaid.ts'
import { loadProject } from '../project/load.ts'

export const FORMATS = { mermaid: toMermaid, dot: toDot, json: toJson, html: toHtml } satisfies Record<
  string,
  (graph: GraphDescription, title: string) => string
>

interface GraphOptions {
  format?: keyof typeof FORMATS
  export?: string
  output?: string
}

export async function graph(file: string, options: GraphOptions): Promise<string> {
  const { containers } = await loadProject(file, options.export)
  const [container, another] = containers.values()
  if (!container || another) {
    const names = [...containers.keys()].join(', ')
    throw new UsageError(`${file} exports several containers: ${names}.`, 'Choose one with --export.')
  }
  const ending = extname(options.output ?? '').slice(1)
  const { format = Object.hasOwn(FORMATS, ending) ? (ending as keyof typeof FORMATS) : 'mermaid' } = options
  const text = FORMATS[format](describeGraph(container), basename(file))
  if (options.output === undefined) return text
  await save(options.output, text)
  return ''
}

async function save(path: string, text: string): Promise<void> {
  try {
    await mkdir(dirname(path), { recursive: true })
    await writeFile(path, text)
  } catch (error) {
    throw new UsageError(
      `Could not write ${path}: ${(error as Error).message}.`,
      'Give --output another path.',
    )
  }
}
