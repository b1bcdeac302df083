import { statSync } from 'node:fs'
import { resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import { types } from 'node:util'
import type { Container } from '@wireup/core'
import { checkOnly } from '@wireup/core/adapter'
import { UsageError } from '../explain.ts'
import { hasMethods, routeCheckOf } from './apps.ts'
import { provideCloudflareModules } from './cloudflare.ts'

export interface Project {
  /** By the name of the export. There is at least one. */
  readonly containers: ReadonlyMap<string, Container>
  readonly exportsApp: boolean
}

/** Imports a module with the transform on, and checks the routes of the apps that it exports. */
export async function loadProject(file: string, wanted: string | undefined): Promise<Project> {
  const path = resolve(file)
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) {
    throw new UsageError(`There is no file at ${path}.`, 'Name the module that exports your container.')
  }
  // Before the import, as the module may itself start the container or get its app ready.
  checkOnly()
  await import('@wireup/transform/register')
  provideCloudflareModules()
  const exported = exportsOf(await import(pathToFileURL(path).href))

  const containers = findContainers(file, exported, wanted)
  const checks = [...new Set(exported.values())].map((value) => routeCheckOf(value, path))
  const errors: unknown[] = []
  for (const check of checks) await check?.().catch((error) => errors.push(error))
  if (errors.length > 0) throw new AggregateError(errors)
  return { containers, exportsApp: checks.some(Boolean) }
}

/** A default export that is a plain object counts for its fields, which is also how CommonJS exports. */
function exportsOf(module: Record<string, unknown>): Map<string, unknown> {
  const { default: fallback, 'module.exports': _, ...named } = module
  const isRecord = fallback?.constructor === Object || types.isModuleNamespaceObject(fallback)
  const rest = isRecord ? (fallback as object) : fallback === undefined ? {} : { default: fallback }
  return new Map(Object.entries({ ...rest, ...named }))
}

function findContainers(
  file: string,
  exported: ReadonlyMap<string, unknown>,
  wanted: string | undefined,
): Map<string, Container> {
  const found = new Map<string, Container>()
  for (const [name, value] of exported) {
    if (!hasMethods<Container>(value, 'openScope', 'override', 'child')) continue
    if (name === (wanted ?? name) && ![...found.values()].includes(value)) found.set(name, value)
  }
  if (found.size > 0) return found
  const names = [...exported.keys()].join(', ') || 'nothing'
  throw new UsageError(
    `${file} exports no container${wanted ? ` named ${wanted}` : ''}. It exports ${names}.`,
    `Add \`export const ${wanted ?? 'container'} = createContainer(…)\`. If a function makes yours, call it in a small module of its own.`,
  )
}
