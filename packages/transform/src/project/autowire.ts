import { dirname, isAbsolute, join } from 'node:path'
import picomatch from 'picomatch'
import { pathFrom } from '../source/paths.ts'
import { manifestFor, type Peek } from './manifest.ts'
import type { Project } from './project.ts'

const MATCHERS = () => new Map<string, (path: string) => boolean>()

/** Whether a file matches the patterns given, which start from the root, or those in its package.json. */
export function isAutowired(
  project: Project,
  path: string,
  patterns: readonly string[] | undefined,
  peek: Peek,
): boolean {
  if (patterns !== undefined && matches(project, path, project.root, patterns, 'The autowire option'))
    return true
  const manifest = manifestFor(dirname(path), peek)
  if (manifest?.autowire === undefined) return false
  const origin = `"wireup.autowire" in ${join(manifest.folder, 'package.json')}`
  return matches(project, path, manifest.folder, manifest.autowire, origin)
}

function matches(project: Project, path: string, base: string, patterns: unknown, origin: string): boolean {
  if (!Array.isArray(patterns) || !patterns.every((pattern) => pattern && typeof pattern === 'string')) {
    throw new TypeError(`${origin} must be a list of file patterns, such as ["src/services/**"].`)
  }
  const matchers = project.cache(MATCHERS)
  const id = JSON.stringify([base, patterns])
  const matcher = matchers.get(id) ?? compile(patterns, base)
  matchers.set(id, matcher)
  return matcher(pathFrom(base, path))
}

function compile(patterns: string[], base: string): (path: string) => boolean {
  // A pattern that names a folder means everything in it.
  const expand = (pattern: string) => {
    const glob = (isAbsolute(pattern) ? pathFrom(base, pattern) : pattern).replace(/\/$/, '')
    return /[*?]$/.test(glob) ? [glob] : [glob, `${glob}/**`]
  }
  const wanted = patterns.filter((pattern) => !pattern.startsWith('!')).flatMap(expand)
  const unwanted = patterns
    .filter((pattern) => pattern.startsWith('!'))
    .flatMap((not) => expand(not.slice(1)))
  return picomatch(wanted, { ignore: [...unwanted, '**/node_modules/**'] })
}
