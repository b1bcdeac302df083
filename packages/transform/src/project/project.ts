import type { TsconfigCompilerOptions } from 'oxc-resolver'
import { Resolver } from './resolver.ts'
import { Snapshots } from './snapshots.ts'
import { type NamedTsconfig, Tsconfigs } from './tsconfigs.ts'

export interface ProjectSettings {
  /** The folder that `autowire` patterns and source positions start from. */
  root: string
  /** By default, each file has the tsconfig.json that an editor would find. */
  tsconfig?: NamedTsconfig
}

/** Names one of a project's caches, and makes it when it is first asked for. */
export type Cache<Contents> = () => Contents

/** All that outlives the transform of one file: the files as they were last seen, and what was worked out from them. */
export class Project {
  readonly root: string
  readonly tsconfigs: Tsconfigs
  readonly resolver: Resolver
  readonly files: Snapshots = new Snapshots(() => this.resolver.forget())
  readonly #caches = new Map<Cache<unknown>, unknown>()

  constructor({ root, tsconfig }: ProjectSettings) {
    this.root = root
    this.tsconfigs = new Tsconfigs(tsconfig)
    this.resolver = new Resolver(this.tsconfigs)
  }

  /**
   * This project's own copy of a cache. Each stage declares its caches itself, so that none is known here.
   *
   * @example
   * const MATCHERS = () => new Map<string, Matcher>()
   * project.cache(MATCHERS).get(pattern)
   */
  cache<Contents>(make: Cache<Contents>): Contents {
    let contents = this.#caches.get(make) as Contents | undefined
    if (contents === undefined) {
      contents = make()
      this.#caches.set(make, contents)
    }
    return contents
  }
}

const projects = new Map<string, Project>()

/** The project that serves whoever has none of their own, such as the callers of `transform`. */
export function projectAt(root: string = process.cwd()): Project {
  const project = projects.get(root) ?? new Project({ root })
  projects.set(root, project)
  return project
}

/** How the loader and Jest are to compile a file. */
export function compilerOptionsFor(path: string): TsconfigCompilerOptions {
  return projectAt().tsconfigs.of(path)?.compilerOptions ?? {}
}
