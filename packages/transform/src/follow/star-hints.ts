import type { Node } from 'oxc-parser'
import { fileOf } from '../source/parsed-file.ts'
import { exportsOf, type Link } from './block-names.ts'
import type { Reader } from './reader.ts'

const DECLARED =
  /\bexport\s+(?:(?:declare|abstract|async|const|type)\s+)*(?:class|interface|type|const|let|var|enum|namespace|function\s*\*?|\*\s*as)\s+([\w$]+)/g
const LISTED = /\bexport\s*(?:type\s*)?\{([^}]*)\}/g
const STAR = /\bexport\s*(?:type\s*)?\*\s*from\s*['"]([^'"\n]+)['"]/g

/** Which star seems to have which name, for the first `scanned` stars of a barrel. */
interface Hints {
  stars: Map<string, Link>
  scanned: number
  seen: Set<string>
}

const HINTS = () => new WeakMap<Node, Hints>()

/**
 * A barrel's `export *` lines, with the one that probably has a name first. A barrel may have a thousand,
 * and this spares parsing them all. The guess comes from the files' text and may be stale, so it is only an order.
 */
export function* starsToTry(reader: Reader, block: Node, name: string): Generator<Link> {
  const { stars } = exportsOf(block)
  const likely = stars.length > 1 ? guess(reader, block, name) : undefined
  if (likely) yield likely
  for (const star of stars) if (star !== likely) yield star
}

/** Notes where a name really was, for the next look-up. */
export function correctHint(reader: Reader, block: Node, name: string, star: Link): void {
  reader.project.cache(HINTS).get(block)?.stars.set(name, star)
}

function guess(reader: Reader, block: Node, name: string): Link | undefined {
  const barrel = fileOf(block).path
  const hintsByBarrel = reader.project.cache(HINTS)
  const hints: Hints = hintsByBarrel.get(block) ?? { stars: new Map(), scanned: 0, seen: new Set([barrel]) }
  hintsByBarrel.set(block, hints)
  const note = (each: string, star: Link) => hints.stars.has(each) || hints.stars.set(each, star)
  const scan = (specifier: string, importer: string, star: Link) => {
    const path = reader.project.resolver.types(specifier, importer)
    if (!path || hints.seen.has(path)) return
    hints.seen.add(path)
    const text = reader.peek(path)?.text ?? ''
    for (const [, each = ''] of text.matchAll(DECLARED)) note(each, star)
    for (const [, list = ''] of text.matchAll(LISTED)) {
      for (const [each] of list.matchAll(/[\w$]+(?=\s*(?:,|$))/g)) note(each, star)
    }
    for (const [, inner = ''] of text.matchAll(STAR)) scan(inner, path, star)
  }
  const { stars } = exportsOf(block)
  for (; !hints.stars.has(name) && hints.scanned < stars.length; hints.scanned++) {
    const star = stars[hints.scanned] as Link
    scan(star.specifier, barrel, star)
  }
  return hints.stars.get(name)
}
