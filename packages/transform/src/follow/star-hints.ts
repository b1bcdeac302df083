import type { Node } from 'oxc-parser'
import { resolveTypes } from '../project/resolver.ts'
import { fileOf } from '../source/parsed-file.ts'
import { type Link, namesIn } from './block-names.ts'
import type { Reader } from './reader.ts'

const DECLARED =
  /\bexport\s+(?:(?:declare|abstract|async|const|type)\s+)*(?:class|interface|type|const|let|var|enum|namespace|function\s*\*?|\*\s*as)\s+([\w$]+)/g
const LISTED = /\bexport\s*(?:type\s*)?\{([^}]*)\}/g
const STAR = /\bexport\s*(?:type\s*)?\*\s*from\s*['"]([^'"\n]+)['"]/g

const hints = new WeakMap<Node, Map<string, Link>>()

/**
 * A barrel's `export *` lines, with the one that probably has a name first. A barrel may have a thousand,
 * and this spares parsing them all. The guess comes from the files' text and may be stale, so it is only an order.
 */
export function* starsToTry(reader: Reader, block: Node, name: string): Generator<Link> {
  const { stars } = namesIn(block)
  const likely = stars.length > 1 ? hintsFor(reader, block).get(name) : undefined
  if (likely) yield likely
  for (const star of stars) if (star !== likely) yield star
}

/** Notes where a name really was, for the next look-up. */
export function correctHint(block: Node, name: string, star: Link): void {
  hints.get(block)?.set(name, star)
}

function hintsFor(reader: Reader, block: Node): Map<string, Link> {
  const known = hints.get(block)
  if (known) return known
  const found = new Map<string, Link>()
  const barrel = fileOf(block).path
  const seen = new Set([barrel])
  const scan = (specifier: string, importer: string, star: Link) => {
    const path = resolveTypes(specifier, importer)
    if (!path || seen.has(path)) return
    seen.add(path)
    const text = reader.peek(path)?.text ?? ''
    for (const [, name = ''] of text.matchAll(DECLARED)) found.set(name, star)
    for (const [, list = ''] of text.matchAll(LISTED)) {
      for (const [name] of list.matchAll(/[\w$]+(?=\s*(?:,|$))/g)) found.set(name, star)
    }
    for (const [, inner = ''] of text.matchAll(STAR)) scan(inner, path, star)
  }
  for (const star of namesIn(block).stars) scan(star.specifier, barrel, star)
  hints.set(block, found)
  return found
}
