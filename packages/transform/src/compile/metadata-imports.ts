import MagicString from 'magic-string'
import { parseSync, type StaticImportEntry } from 'oxc-parser'
import { projectAt } from '../project/project.ts'
import type { MappedCode } from './source-maps.ts'

/**
 * Decorator metadata keeps the import of each type that it names. If that is an interface, the import fails to
 * link. So such names are read from the module's namespace instead, where an interface is just `undefined`.
 * `bare` is the same file compiled without metadata: what that doesn't import is only a type there.
 */
export function linkMetadataImports(path: string, mapped: MappedCode, bare: string): MappedCode {
  const importsOf = (code: string) => parseSync('module.mjs', code).module.staticImports
  const values = new Set(importsOf(bare).flatMap(({ entries }) => entries.map(localName)))
  const imports = importsOf(mapped.code)
  const text = new MagicString(mapped.code)
  for (const [index, { start, end, entries, moduleRequest }] of imports.entries()) {
    const types = entries.filter((entry) => !values.has(localName(entry)))
    // An absolute path or a URL is one of the compiler's helpers.
    if (types.length === 0 || /^(\/|[a-z]:\\|file:)/i.test(moduleRequest.value)) continue
    if (
      types.length === entries.length &&
      projectAt().resolver.kindOf(moduleRequest.value, path) === 'declarations'
    ) {
      text.update(start, end, `var ${types.map(localName).join(', ')};`)
      continue
    }
    const namespace = `__wireup_types${index}`
    const from = mapped.code.slice(moduleRequest.start, end)
    const kept = entries
      .filter((entry) => !types.includes(entry))
      .map((entry) => `import ${clause(entry)} from ${from}`)
    // In an import cycle, a class that isn't ready throws. Its metadata is then `Object`.
    const reads = types.map((entry) => `try { var ${localName(entry)} = ${read(namespace, entry)} } catch {}`)
    text.update(start, end, [...kept, `import * as ${namespace} from ${from}`, ...reads].join(' '))
  }
  if (!text.hasChanged()) return mapped
  return { code: text.toString(), maps: [text.generateMap({ hires: 'boundary' }), ...mapped.maps] }
}

function localName(entry: StaticImportEntry): string {
  return entry.localName.value
}

function exportName({ importName }: StaticImportEntry): string {
  return JSON.stringify(importName.name ?? 'default')
}

function clause(entry: StaticImportEntry): string {
  const isNamespace = entry.importName.kind === 'NamespaceObject'
  return isNamespace ? `* as ${localName(entry)}` : `{ ${exportName(entry)} as ${localName(entry)} }`
}

/** Node can't see every export of a CommonJS package, but they are all on its default. */
function read(namespace: string, entry: StaticImportEntry): string {
  if (entry.importName.kind === 'NamespaceObject') return namespace
  return `${namespace}[${exportName(entry)}] ?? ${namespace}.default?.[${exportName(entry)}]`
}
