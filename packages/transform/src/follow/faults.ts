// What stops a build while a name is followed. A fault inside an installed package gives no error here:
// the project can't mend it, so the type is only left unfollowed.
import { existsSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import type { Node, TSTypeAliasDeclaration } from 'oxc-parser'
import type { TransformError } from '../source/diagnostic.ts'
import { isDependency, isRelative } from '../source/file-kinds.ts'
import { fileOf } from '../source/parsed-file.ts'
import { isGlobal } from './block-names.ts'

/** Imports that a bundler or a framework may answer itself: other kinds of file, queries, and `./$types`. */
const MAY_BE_VIRTUAL = /\.(?:vue|svelte|astro|json|gql|graphql|proto)$|\?|\/[$+]/

/** Only a relative import, in a file that is on the disk itself, is surely a mistake. */
export function missingFile(specifier: string, statement: Node): TransformError | undefined {
  const file = fileOf(statement)
  if (!isRelative(specifier) || MAY_BE_VIRTUAL.test(specifier)) return undefined
  if (isDependency(file.path) || !existsSync(file.path)) return undefined
  // Generated globals, such as wrangler's, may name the output of a build that has yet to run.
  if (isGlobal(statement)) return undefined
  const cause = `There is no file for '${specifier}', so its types can't be read.`
  const error = file.error('MISSING_FILE', statement, cause, 'correct the path, or create the file.')
  // A watcher should try again when the file appears.
  error.files = [resolve(dirname(file.path), specifier).replace(/(?:\.([cm]?)[jt]s)?$/, '.$1ts')]
  return error
}

export function reExportCycle(name: string, modules: Node[], statement: Node): TransformError | undefined {
  const file = fileOf(statement)
  if (isDependency(file.path)) return undefined
  const cycle = modules.map((block) => fileOf(block).shortPath).join(' → ')
  const cause = `\`${name}\` is re-exported in a cycle, and is never declared: ${cycle}.`
  return file.error('TYPE_CYCLE', statement, cause, 'export it from the file that declares it.')
}

export function aliasCycle(
  alias: TSTypeAliasDeclaration,
  passed: TSTypeAliasDeclaration[],
): TransformError | undefined {
  const file = fileOf(alias)
  if (isDependency(file.path)) return undefined
  const cycle = [...passed.slice(passed.indexOf(alias)), alias].map(({ id }) => id.name).join(' → ')
  const cause = `These aliases form a cycle, and name no type: ${cycle}.`
  return file.error('TYPE_CYCLE', alias.id, cause, 'make one of them a type of its own.')
}
